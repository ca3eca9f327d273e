// What an instruction takes from outside: images, URLs, and .git from the context.
import { toText } from '../../../base/bytes.js';
import { shorten } from '../../../base/words.js';
import type { Entry } from '../../../source/context/disk.js';
import { entriesOf, type Selection } from '../../../source/context/select.js';
import { flagValues, hasFlag } from '../../../source/dockerfile/instruction.js';
import type { Origin, Step } from '../../../source/plan/types.js';
import { resolvePath } from '../../../source/shell/paths.js';
import { unpinnedGit } from './git.js';
import { shownUrl, type Problem } from './problem.js';

type ImageOrigin = Extract<Origin, { kind: 'image' }>;
type UrlOrigin = Extract<Origin, { kind: 'url' }>;

export const isUnpinnedImage = (origin: Origin): origin is ImageOrigin =>
  origin.kind === 'image' && !origin.pinned;

/** The instruction as it should be written. */
function pinnedLine({ instruction }: Step, { reference, given }: ImageOrigin, digest: string): string {
  const pinned = `${reference}@${digest}`;
  if (given !== undefined) return `# --build-context NAME=docker-image://${pinned}`;
  const { keyword, words, text } = instruction;
  if (keyword === 'FROM') {
    const flags = flagValues(instruction, 'platform').map((platform) => `--platform=${platform}`);
    return ['FROM', ...flags, pinned, ...words.slice(1)].join(' ');
  }
  const written = `from=${reference}`;
  return keyword === 'COPY' && text.includes(written)
    ? text.trim().replace(written, () => `from=${pinned}`)
    : `${keyword} ${keyword === 'RUN' ? '--mount=...,' : '--'}from=${pinned} ...`;
}

export function unpinnedImage(step: Step, origin: ImageOrigin, digest: string | undefined): Problem {
  const line = pinnedLine(step, origin, digest ?? 'sha256:DIGEST');
  return {
    rule: 'unpinned-base',
    message: `${shorten(origin.reference, 200)} is not pinned by digest, so it can change`,
    fix: digest ? line : `# --resolve-bases looks up the digest:\n${line}`,
  };
}

/** `destination` is where an ADD puts what it fetches. */
export function checkUrl({ instruction }: Step, origin: UrlOrigin, destination: string): Problem[] {
  const [address = '', fragment] = origin.url.split('#');
  const url = shownUrl(address);
  const pasted = url === address ? url : 'URL';
  const footprint = instruction.keyword === 'ADD' ? { paths: [destination] } : undefined;
  if (/^https?:/.test(address) && !/\.git\/?(?:\?|$)/.test(address)) {
    const message = `${url} is fetched without a checksum, so it can change`;
    const fix = origin.given
      ? '# Download it, check it, and name its directory.'
      : `ADD --checksum=sha256:DIGEST ${pasted} ...`;
    return origin.pinned ? [] : [{ rule: 'unchecked-add', message, fix, footprint }];
  }
  const keptGit: Problem = {
    rule: 'copy-git',
    severity: 'warning',
    message: `--keep-git-dir keeps the .git of ${url}, whose index and packs differ in each clone`,
    fix: '# Leave out --keep-git-dir, or use it only in a stage that is thrown away.',
    footprint: { paths: [`${destination}/.git`], onlyIfCopied: true },
  };
  const ref = fragment?.split(':')[0] || /[?&](?:ref|tag|branch)=([^&]+)/.exec(address)?.[1];
  const fix = `${origin.given ? '# --build-context NAME=' : 'ADD '}${pasted}#COMMIT ...`;
  return [
    ...(hasFlag(instruction, 'keep-git-dir') ? [keptGit] : []),
    ...(origin.pinned ? [] : [{ ...unpinnedGit(address, ref, fix), footprint }]),
  ];
}

/** Only HEAD and the refs, picked out by ignore rules, are the same in every clone of a commit. */
function onlyRefs(git: Entry, taken: Set<Entry>): boolean {
  const children = [...(git.children ?? [])];
  const kept = children.filter(([, child]) => taken.has(child));
  return (
    kept.length < children.length && kept.every(([name]) => ['HEAD', 'refs', 'packed-refs'].includes(name))
  );
}

/** `destination` is where the COPY puts what it selects. */
export function checkGitDirectory(
  selection: Selection,
  ignoreFile: string | undefined,
  destination: string,
): Problem[] {
  const taken = new Set(entriesOf(selection));
  const git = [...taken].find(
    (entry) => /(?:^|\/)\.git$/.test(entry.path) && entry.type === 'directory' && !onlyRefs(entry, taken),
  );
  if (!git) return [];
  const [path, file] = [toText(git.path), ignoreFile ?? '.dockerignore'];
  const root =
    selection.matches.find(({ entry, below }) => entry === git || below.includes(git))?.entry.path ?? '';
  const message = `it copies ${path}, whose index, logs and packs differ in each clone`;
  const fix = `# Add this line to ${file}: ${path === '.git' ? '.git' : '**/.git'}`;
  // In a stage that is thrown away, .git often serves `git describe`.
  const paths = [resolvePath(destination, `./${toText(git.path.slice(root.length))}`)];
  return [{ rule: 'copy-git', message, fix, footprint: { paths, onlyIfCopied: true } }];
}
