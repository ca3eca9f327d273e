// What an instruction takes from outside: images, URLs, and .git from the context.
import { toText } from '../../../base/bytes.js';
import { shorten } from '../../../base/words.js';
import type { Entry } from '../../../source/context/disk.js';
import { entriesOf, type Selection } from '../../../source/context/select.js';
import { flagValues, hasFlag } from '../../../source/dockerfile/instruction.js';
import type { Origin, Step } from '../../../source/plan/types.js';
import type { Command } from '../../../source/shell/commands.js';
import { unpinnedGit } from './git.js';
import { shownUrl, type Problem } from './problem.js';

type ImageOrigin = Extract<Origin, { kind: 'image' }>;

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

export function checkUrls({ instruction, origins }: Step): Problem[] {
  return origins.flatMap((origin): Problem[] => {
    if (origin.kind !== 'url') return [];
    const [address = '', fragment] = origin.url.split('#');
    const isGit = !/^https?:/.test(address) || /\.git\/?(?:\?|$)/.test(address);
    const url = shownUrl(address);
    const problems: Problem[] = [];
    if (isGit && hasFlag(instruction, 'keep-git-dir')) {
      const message = `--keep-git-dir keeps the .git of ${url}, whose index and packs differ in each clone`;
      problems.push({
        rule: 'copy-git',
        severity: 'warning',
        message,
        fix: '# Leave out --keep-git-dir, or keep it to a stage that is not shipped.',
      });
    }
    if (origin.pinned) return problems;
    const ref = fragment?.split(':')[0] || /[?&](?:ref|tag|branch)=([^&]+)/.exec(address)?.[1];
    if (isGit)
      return [
        ...problems,
        unpinnedGit(
          address,
          ref,
          `${origin.given ? '# --build-context NAME=' : 'ADD '}${url === address ? url : 'URL'}#COMMIT ...`,
        ),
      ];
    const fix = origin.given
      ? '# Download it, check it, and name its directory.'
      : `ADD --checksum=sha256:DIGEST ${url === address ? url : 'URL'} ...`;
    return [
      { rule: 'unchecked-add', message: `${url} is fetched without a checksum, so it can change`, fix },
    ];
  });
}

export function checkDownload({ program, runs }: Command): Problem[] {
  const runsOutputOf = runs.find((source) => ['curl', 'wget'].includes(source.program));
  if (!runsOutputOf) return [];
  const found = runsOutputOf.args.find((word) => /^\w+:\/\//.test(word));
  const url = found && shownUrl(found);
  const message = `${url ?? `what ${runsOutputOf.program} fetches`} is run by ${program} without a checksum, and can change`;
  const interpreter = ['eval', 'source', '.'].includes(program) ? '.' : program;
  const fix = `ADD --checksum=sha256:DIGEST ${url && url === found ? url : 'URL'} /tmp/install\nRUN ${interpreter} /tmp/install`;
  return [{ rule: 'download-to-shell', message, fix }];
}

/** Only HEAD and the refs, picked out by ignore rules, are the same in every clone of a commit. */
function onlyRefs(git: Entry, taken: Set<Entry>): boolean {
  const children = [...(git.children ?? [])];
  const kept = children.filter(([, child]) => taken.has(child));
  return (
    kept.length < children.length && kept.every(([name]) => ['HEAD', 'refs', 'packed-refs'].includes(name))
  );
}

/** `shipped` says that the stage's layers are the image's. Elsewhere .git often serves `git describe`. */
export function checkGitDirectory(
  selection: Selection,
  ignoreFile: string | undefined,
  shipped: boolean,
): Problem[] {
  const taken = new Set(entriesOf(selection));
  const git = [...taken].find(
    (entry) => /(?:^|\/)\.git$/.test(entry.path) && entry.type === 'directory' && !onlyRefs(entry, taken),
  );
  if (!git) return [];
  const [path, file] = [toText(git.path), ignoreFile ?? '.dockerignore'];
  const message = `it copies ${path}, whose index, logs and packs differ in each clone`;
  const fix = `# Add this line to ${file}: ${path === '.git' ? '.git' : '**/.git'}`;
  return [{ rule: 'copy-git', severity: shipped ? 'error' : 'warning', message, fix }];
}
