import type { ByteString } from '../../base/bytes.js';
import { compileSegment } from '../../base/glob/segment.js';
import type { Resolved } from '../../base/links.js';
import type { View } from './view.js';

export function hasWildcards(text: ByteString): boolean {
  return /[*?[]/.test(text.replace(/\\./gs, ''));
}

function withFoldersBelow(views: View[]): View[] {
  const all = new Map(views.map((view) => [view.entry, view]));
  for (const view of all.values()) {
    for (const child of view.children()) if (child.entry.type === 'directory') all.set(child.entry, child);
  }
  return [...all.values()];
}

/**
 * What a source with wildcards names, before any last link is followed. BuildKit follows links only up to the
 * first wildcard. buildah follows them all, and its newer releases let `**` stand for any number of folders.
 */
export function matchWildcards(
  components: ByteString[],
  asBuildah: boolean,
  resolve: (components: ByteString[]) => Resolved<View>,
): View[] {
  const first = components.findIndex(hasWildcards);
  const start = resolve(components.slice(0, first)).node;
  let views = start ? [start] : [];
  for (let at = first; at < components.length && views.length > 0; at++) {
    if (asBuildah && at > first) {
      const reached = views.flatMap((view) =>
        view.entry.type === 'symlink' ? (resolve(view.entry.path.split('/')).node ?? []) : view,
      );
      views = [...new Map(reached.map((view) => [view.entry, view])).values()];
    }
    const matches = compileSegment(components[at]!);
    const matched = views.flatMap((view) => view.children(matches));
    const recursive = asBuildah && components[at] === '**' && at < components.length - 1;
    views = recursive ? withFoldersBelow([...views, ...matched]) : matched;
  }
  return views.filter((view) => view.present);
}
