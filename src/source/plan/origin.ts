import { parseNamedContext } from '../recipe.js';
import { cut } from '../text.js';
import type { Origin } from './types.js';

/** The name by which builders match an image to a `--build-context`. */
function familiarName(name: string): string {
  return name
    .replace(/^(?:index\.)?docker\.io\/(?:library\/(?=[^/]+$))?|^library\/(?=[^/]+$)/, '')
    .replace(/:latest$/, '');
}

export function imageOrigin(reference: string, given?: string): Origin {
  return { kind: 'image', reference, pinned: /@\w+:[0-9a-f]{32,}$/.test(reference), given };
}

/** Whether a git URL names a whole commit ID, as `#ID`, `#ID:folder` or `?checksum=ID`. */
export function namesCommit(url: string): boolean {
  const [address, fragment = ''] = cut(url, '#');
  const [repository, query = ''] = cut(address, '?');
  const isGit = !/^https?:/.test(url) || /\.git\/?$/.test(repository);
  const isCommit = (text: string): boolean => /^(?:[0-9a-f]{40}|[0-9a-f]{64})$/.test(text);
  const stated = query.split('&').map((pair) => pair.replace(/^(?:checksum|commit|ref)=/, ''));
  return isGit && [cut(fragment, ':')[0], ...stated].some(isCommit);
}

/** What `--build-context` puts in the place of stages and images. */
export class NamedContexts {
  readonly all = new Map<string, Origin>();

  constructor(contexts: Record<string, string> = {}) {
    for (const [written, value] of Object.entries(contexts)) {
      const name = familiarName(written);
      this.all.set(name, NamedContexts.#originOf(name, value));
    }
  }

  find(name: string): Origin | undefined {
    return this.all.get(familiarName(name));
  }

  static #originOf(name: string, value: string): Origin {
    const named = parseNamedContext(value);
    if (named.kind === 'image') return imageOrigin(named.reference, named.reference);
    if (named.kind === 'url') return { kind: 'url', url: value, pinned: namesCommit(value), given: value };
    const context = { name, path: named.path };
    if (named.kind === 'directory') return { kind: 'directory', context };
    return { kind: 'layout', context, pinned: named.image.includes('@'), given: named.image };
  }
}
