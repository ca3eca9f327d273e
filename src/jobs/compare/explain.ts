// Gives each differing file its cause.
import { toText, type ByteString } from '../../base/bytes.js';
import { byteSize, shellWord } from '../../base/words.js';
import type { Attributes } from '../../image/tree/node.js';
import type { ImageContent } from '../../image/result.js';
import { splitPath } from '../../formats/tar/path.js';
import { aspectsOf, aspectText, typeText } from './aspects.js';
import { byImportance, CAUSES, RULE_CAUSES, type Cause } from '../../noise/causes.js';
import type { Drift } from './drift.js';
import type { FileDifference } from './files.js';
import { place, type Draft } from './draft.js';
import type { Finding, Reason } from '../../noise/inspect/finding.js';
import { umaskCause } from '../../noise/inspect/umask.js';
import { noiseRuleFor } from '../../noise/match-rule.js';
import type { Session } from './session.js';
import { arrow, both, changeOf } from '../../base/sides.js';
import type { Aspect, Both } from './types.js';

interface Explanation {
  cause: Cause;
  fix?: string;
  /** What was found in the content. */
  content?: string;
}

const contentDiffers = ({ a, b }: FileDifference): boolean =>
  a?.type === 'file' && b?.type === 'file' && a.contentHash !== b.contentHash;

/** Whether they agree in all that is neither content nor mode. */
const sameApartFromMode = (a: Attributes, b: Attributes): boolean =>
  aspectsOf(a, b).every(({ name }) => name === 'content' || name === 'mode');

/** The differing file beside this one that it follows from, or `''`. */
function followedFile({ path, a, b }: FileDifference, differing: ReadonlySet<ByteString>): ByteString {
  // A wheel's RECORD holds the hash of what uv adds, and OpenSSL names a link after the certificate that it leads to.
  const name = path.endsWith('.dist-info/RECORD') ? 'uv_cache.json' : a && b ? '' : (a ?? b)!.linkTarget;
  const followed = name && `${splitPath(path)[0]}/${name}`;
  return differing.has(followed) ? followed : '';
}

/** The cause that needs no look at the content. A rule covers the content of a file, and not its mode or owner. */
function causeByPlace(
  file: FileDifference,
  drift: Drift,
  differing: ReadonlySet<ByteString>,
): Explanation | undefined {
  const drifted = drift.files.get(file);
  if (drifted) return { cause: CAUSES['package-drift'], fix: drifted.fix };
  if (file.inBase) return { cause: CAUSES['base-image'] };
  const { a, b } = file;
  const rule = noiseRuleFor(file.path) ?? noiseRuleFor(followedFile(file, differing));
  const cause = RULE_CAUSES.get(rule?.id ?? '');
  return cause && (!a || !b || (a.mode === b.mode && sameApartFromMode(a, b))) ? { cause } : undefined;
}

function wordsFor(reasons: Reason[]): string {
  const parts = reasons.map(({ what }) => what);
  return `only ${[parts.slice(0, -1).join(', '), parts.at(-1)].filter(Boolean).join(' and ')}`;
}

function causeByBytes(file: FileDifference, finding: Finding | undefined): Explanation {
  const { a, b, path } = file;
  const content = finding && ('reasons' in finding ? wordsFor(finding.reasons) : finding.unexplained);
  const unexplained = { cause: CAUSES.unexplained, content };
  if (!a || !b || (finding && 'unexplained' in finding) || !sameApartFromMode(a, b)) return unexplained;
  const reasons: Pick<Reason, 'cause' | 'fix'>[] = [...(finding?.reasons ?? [])];
  if (a.mode !== b.mode) {
    const cause = umaskCause(a.mode, b.mode);
    if (!cause) return unexplained;
    reasons.push({ cause, fix: CAUSES[cause].fix });
  }
  reasons.sort((one, two) => byImportance(CAUSES[one.cause], CAUSES[two.cause]));
  // A name that could break out of its line stays a placeholder.
  const word = /^[ -~]+$/.test(path) ? shellWord(`/${path}`) : 'FILE';
  const fix = [...new Set(reasons.map((one) => one.fix))].join('\n').replace(/\bFILE\b/g, () => word);
  return reasons[0] ? { cause: CAUSES[reasons[0].cause], fix, content } : unexplained;
}

/** For each file that one side lacks: such a file of the other side with the same content. */
function findRenames(files: FileDifference[]): Map<FileDifference, string> {
  const lone = files.filter(({ a, b, later }) => !(a && b) && !later && (a ?? b)!.size > 0);
  const paths = both(
    (side) => new Map(lone.flatMap((file) => (file[side] ? [[file[side].contentHash, file.path]] : []))),
  );
  return new Map(
    lone.flatMap((file) => {
      const twin = file.a ? paths.b.get(file.a.contentHash) : paths.a.get(file.b!.contentHash);
      return twin ? [[file, twin]] : [];
    }),
  );
}

function detailOf({ a, b }: FileDifference, aspects: Aspect[], content?: string, twin?: ByteString): string {
  if (!a || !b) {
    const { type, size, linkTarget } = (a ?? b)!;
    const kind =
      type === 'file'
        ? byteSize(size)
        : type === 'symlink'
          ? `symlink to ${toText(linkTarget)}`
          : typeText(type);
    return `only in ${a ? 'A' : 'B'} (${kind})${twin ? `; ${a ? 'B' : 'A'} has the same content at /${toText(twin)}` : ''}`;
  }
  if (a.type !== b.type) return aspectText(aspects[0]!);
  const sizes = a.size === b.size ? '' : ` (${arrow(String(a.size), String(b.size))} bytes)`;
  return aspects
    .map((aspect) =>
      aspect.name === 'content' ? (content ?? `content differs${sizes}`) : aspectText(aspect),
    )
    .join('; ');
}

export async function explainFiles(
  images: Both<ImageContent>,
  files: FileDifference[],
  drift: Drift,
  built: Both<number[]>,
  session: Session,
): Promise<Draft[]> {
  const differing = new Set(files.map(({ path }) => path));
  const byPlace = files.map((file) => causeByPlace(file, drift, differing));
  const toInspect = files.filter((file, at) => !byPlace[at] && contentDiffers(file));
  await session.contents.load(both((side) => toInspect.map((file) => file[side])));
  const renames = findRenames(files);
  const drafts: Draft[] = [];
  for (const [at, file] of files.entries()) {
    const { a, b, later } = file;
    const inspect = !byPlace[at] && contentDiffers(file);
    const finding = inspect
      ? await session.inspect(
          file,
          both((side) => [...built[side], file[side]!.mtime]),
        )
      : undefined;
    const { cause, fix, content } = byPlace[at] ?? causeByBytes(file, finding);
    const describe: Draft['describe'] = () => {
      const aspects = aspectsOf(a, b);
      const owner = drift.files.get(file)?.package;
      return {
        path: toText(file.path),
        change: changeOf(a, b),
        aspects,
        ...place(images, file.layer),
        ...(later && { later }),
        detail: detailOf(file, aspects, content, renames.get(file)),
        ...(owner && { package: owner }),
      };
    };
    drafts.push({ cause, fix, file, describe });
  }
  return drafts;
}
