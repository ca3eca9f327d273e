// Gives each differing file its cause.
import { toText, type ByteString } from '../../base/bytes.js';
import { byteSize } from '../../base/words.js';
import type { Attributes } from '../../image/tree/node.js';
import type { ImageContent } from '../../image/result.js';
import { splitPath } from '../../formats/tar/path.js';
import { aspectsOf, aspectText, typeText } from './aspects.js';
import { byImportance, CAUSES, remedyFor, RULE_CAUSES, type Cause } from '../../noise/causes.js';
import type { Drift } from './drift.js';
import type { FileDifference } from './files.js';
import { place, type Draft } from './draft.js';
import type { Finding, Reason } from '../../noise/inspect/finding.js';
import { mergeRemedies, type Remedy } from '../../noise/remedy.js';
import { layersWithEpoch } from './epoch-steps.js';
import { umaskCause } from '../../noise/inspect/umask.js';
import { noiseRuleFor } from '../../noise/match-rule.js';
import type { Session } from './session.js';
import { arrow, both, changeOf, SIDES } from '../../base/sides.js';
import type { Aspect, Both } from './types.js';

interface Explanation {
  cause: Cause;
  /** Printed advice, where there is no remedy. */
  fix?: string;
  remedy?: Remedy;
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
  epochSet: boolean,
): Explanation | undefined {
  const drifted = drift.files.get(file);
  if (drifted) return { cause: CAUSES['package-drift'], fix: drifted.fix };
  if (file.inBase) return { cause: CAUSES['base-image'] };
  const { a, b } = file;
  const path = noiseRuleFor(file.path) ? file.path : followedFile(file, differing);
  const cause = RULE_CAUSES.get(noiseRuleFor(path)?.id ?? '');
  if (!cause || (a && b && (a.mode !== b.mode || !sameApartFromMode(a, b)))) return undefined;
  return { cause, remedy: remedyFor(cause.id, { path: toText(path), epochSet }) };
}

function wordsFor(reasons: Reason[]): string {
  const parts = reasons.map(({ what }) => what);
  const proved = reasons.every(({ cause }) => CAUSES[cause].certainty === 'proved');
  return `${proved ? 'only ' : ''}${[parts.slice(0, -1).join(', '), parts.at(-1)].filter(Boolean).join(' and ')}`;
}

function causeByBytes(file: FileDifference, finding: Finding | undefined, epochSet: boolean): Explanation {
  const { a, b, path } = file;
  const content = finding && ('reasons' in finding ? wordsFor(finding.reasons) : finding.unexplained);
  const unexplained = { cause: CAUSES.unexplained, content };
  if (!a || !b || (finding && 'unexplained' in finding) || !sameApartFromMode(a, b)) return unexplained;
  const reasons: Pick<Reason, 'cause' | 'remedy'>[] = [...(finding?.reasons ?? [])];
  if (a.mode !== b.mode) {
    const cause = umaskCause(a.mode, b.mode);
    if (!cause) return unexplained;
    reasons.push({ cause, remedy: CAUSES[cause].remedy });
  }
  reasons.sort((one, two) => byImportance(CAUSES[one.cause], CAUSES[two.cause]));
  if (!reasons[0]) return unexplained;
  const options = { path: toText(path), epochSet };
  const remedy = mergeRemedies(
    reasons.map((one) => remedyFor(one.cause, { ...options, remedy: one.remedy })),
  );
  // The cause of the whole file is proved only if each of its reasons is.
  const { cause } = reasons.find((one) => CAUSES[one.cause].certainty === 'likely') ?? reasons[0];
  return { cause: CAUSES[cause], remedy, content };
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
  const withEpoch = both((side) => layersWithEpoch(images[side]));
  const epochSet = ({ layer }: FileDifference): boolean =>
    SIDES.some((side) => withEpoch[side][layer[side] ?? -1]);
  const byPlace = files.map((file) => causeByPlace(file, drift, differing, epochSet(file)));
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
    const { cause, fix, remedy, content } = byPlace[at] ?? causeByBytes(file, finding, epochSet(file));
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
    drafts.push({ cause, fix, remedy, file, describe });
  }
  return drafts;
}
