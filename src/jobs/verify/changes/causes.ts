// Gives each changed file a cause, as far as its path and its new content tell. The old content is gone.
import { toText } from '../../../base/bytes.js';
import type { Limits } from '../../../base/limits.js';
import { withNoise } from '../../../image/noise-free/views.js';
import { LARGEST_OTHER_FILE } from '../../../image/packages/collect.js';
import type { ImageContent, Reading } from '../../../image/result.js';
import { CAUSES, remedyFor, RULE_CAUSES, type Cause, type CauseId } from '../../../noise/causes.js';
import { fixText } from '../../../noise/fix-text.js';
import { umaskCause } from '../../../noise/inspect/umask.js';
import { noiseRuleFor } from '../../../noise/match-rule.js';
import type { Origins } from '../../../source/layers/index.js';
import { BuildClock } from '../../audit/image/clock.js';
import { auditFiles } from '../../audit/image/files.js';
import type { Finding } from '../../audit/types.js';
import { coveredPaths, parseState } from '../summary/line.js';
import type { ChangedLine } from './files.js';

export interface Reason {
  cause: Cause;
  fix?: string;
  detail?: string;
}

export interface Subject {
  image: ImageContent;
  origins: Origins;
  reading: Reading;
  limits: Limits;
}

// A failed check should take about as long as one that passes.
const MOST_FILES_INSPECTED = 2000;
const MOST_BYTES_INSPECTED = 32 * 2 ** 20;
const SMALL_LAYER = 4 * 2 ** 20;

/** The hashes of the files that the scan has kept, or that can be read without unpacking a large layer again. */
function quickToRead({ image }: Subject, lines: ChangedLine[]): Set<string> {
  const hashes = new Set<string>();
  for (const { written, scope, before } of lines) {
    for (const { layer, change } of coveredPaths(written, scope).flatMap(({ writes }) => writes)) {
      const { compression, size } = image.layers[layer]!;
      const file = change.after?.stored ?? change.after;
      const wasKept = scope === 'path' && before !== undefined && (file?.size ?? 0) <= LARGEST_OTHER_FILE;
      if (file && (wasKept || compression === 'none' || size <= SMALL_LAYER)) hashes.add(file.contentHash);
    }
  }
  return hashes;
}

/** What `dsc audit` finds in the changed files, by path. */
async function auditChanged(subject: Subject, lines: ChangedLine[]): Promise<Map<string, Finding>> {
  const { origins, reading, limits } = subject;
  const image = withNoise(subject.image);
  const covered = lines
    .toSorted((a, b) => Number(a.scope !== 'path') - Number(b.scope !== 'path'))
    .slice(0, MOST_FILES_INSPECTED)
    .flatMap(({ written, scope }) => coveredPaths(written, scope))
    .slice(0, MOST_FILES_INSPECTED);
  if (covered.length === 0) return new Map();
  const paths = new Set(covered.map(({ path }) => path));
  const layers = image.layers.map((layer) => ({
    ...layer,
    changes: layer.changes.filter(({ path }) => paths.has(path)),
  }));
  const quick = quickToRead(subject, lines);
  const { own } = await auditFiles(
    { image: { ...image, layers }, origins, clock: new BuildClock(image, origins), level: 'content' },
    { ...reading, readFiles: (hashes) => reading.readFiles([...hashes].filter((hash) => quick.has(hash))) },
    { ...limits, 'content-budget': Math.min(limits['content-budget'], MOST_BYTES_INSPECTED) },
  );
  return new Map(own.map((finding) => [finding.path!, finding]));
}

/** A known cause covers a file's content, never its mode or owner. */
function byAttributes({ before = '', now }: ChangedLine): Reason | undefined {
  const [a, b] = [parseState(before), parseState(now)];
  const changed = (['mode', 'owner'] as const).filter((part) => a[part] && b[part] && a[part] !== b[part]);
  if (changed.length === 0) return undefined;
  const isOnlyMode = a.hash === b.hash && a.owner === b.owner;
  const cause = (isOnlyMode && umaskCause(parseInt(a.mode!, 8), parseInt(b.mode!, 8))) || 'unexplained';
  const details = changed.map((part) => `${part} ${a[part]} -> ${b[part]}`);
  return {
    cause: CAUSES[cause],
    detail: [...details, ...(a.hash === b.hash ? [] : ['other content'])].join(', '),
  };
}

function byContent({ written, scope }: ChangedLine, findings: Map<string, Finding>): Reason | undefined {
  const found = coveredPaths(written, scope).flatMap(({ path }) => findings.get(toText(path)) ?? []);
  // Nothing says which file of a folded directory changed, so only one that always changes is named.
  const finding = scope === 'path' ? found[0] : found.find(({ severity }) => severity === 'error');
  if (!finding || !Object.hasOwn(CAUSES, finding.rule)) return undefined;
  const cause = RULE_CAUSES.get(finding.rule) ?? CAUSES[finding.rule as CauseId];
  const message = finding.message.startsWith(cause.title) ? undefined : finding.message;
  const detail = scope === 'path' ? message : `probably /${finding.path}`;
  // Without the old content, nothing shows that this is the only difference.
  return { cause: { ...cause, certainty: 'likely' }, fix: finding.fix, detail };
}

function byPath({ written: { path } }: ChangedLine): Reason | undefined {
  const cause = RULE_CAUSES.get(noiseRuleFor(path)?.id ?? '');
  return cause && { cause, fix: fixText(remedyFor(cause.id, { path: toText(path) })) };
}

/** In the order of `lines`. */
export async function reasonsFor(lines: ChangedLine[], subject: Subject): Promise<Reason[]> {
  const findings = await auditChanged(subject, lines);
  return lines.map(
    (line) =>
      byAttributes(line) ?? byContent(line, findings) ?? byPath(line) ?? { cause: CAUSES.unexplained },
  );
}
