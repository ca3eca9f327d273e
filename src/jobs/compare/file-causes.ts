// The cause of one differing file: from its place, or from what was found in its bytes.
import { toText, type ByteString } from '../../base/bytes.js';
import { splitPath } from '../../formats/tar/path.js';
import type { Attributes } from '../../image/tree/node.js';
import { byImportance, CAUSES, remedyFor, RULE_CAUSES, type Cause } from '../../noise/causes.js';
import type { Finding, Reason } from '../../noise/inspect/finding.js';
import { umaskCause } from '../../noise/inspect/umask.js';
import { noiseRuleFor } from '../../noise/match-rule.js';
import { mergeRemedies, type Remedy } from '../../noise/remedy.js';
import { aspectsOf } from './aspects.js';
import type { Drift } from './drift.js';
import type { FileDifference } from './files.js';

export interface Explanation {
  cause: Cause;
  /** Printed advice, where there is no remedy. */
  fix?: string;
  remedy?: Remedy;
  /** What was found in the content. */
  content?: string;
  /** The file whose difference causes this one. */
  follows?: FileDifference;
}

export const contentDiffers = ({ a, b }: FileDifference): boolean =>
  a?.type === 'file' && b?.type === 'file' && a.contentHash !== b.contentHash;

/** Whether they agree in all that is neither content nor mode. */
const sameApartFromMode = (a: Attributes, b: Attributes): boolean =>
  aspectsOf(a, b).every(({ name }) => name === 'content' || name === 'mode');

/** The differing file beside this one that it follows from, or `''`. */
function followedFile({ path, a, b }: FileDifference, differing: ReadonlySet<ByteString>): ByteString {
  // A wheel's RECORD contains the hash of what uv adds, and OpenSSL names a link after the certificate that it leads to.
  const name = path.endsWith('.dist-info/RECORD') ? 'uv_cache.json' : a && b ? '' : (a ?? b)!.linkTarget;
  const followed = name && `${splitPath(path)[0]}/${name}`;
  return differing.has(followed) ? followed : '';
}

/** The cause that needs no look at the content. A rule covers the content of a file, and not its mode or owner. */
export function causeByPlace(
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

export function causeByBytes(
  file: FileDifference,
  finding: Finding | undefined,
  epochSet: boolean,
): Explanation {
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
