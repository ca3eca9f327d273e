// The files that a rebuild would change: known by their path, by the step that wrote them, or by their content.
import { toText } from '../../../base/bytes.js';
import type { Limits } from '../../../base/limits.js';
import { count } from '../../../base/words.js';
import type { Reading } from '../../../image/result.js';
import type { Attributes } from '../../../image/tree/node.js';
import { nodeAt } from '../../../image/tree/tree.js';
import { remedyFor } from '../../../noise/causes.js';
import { hasStamps } from '../../../noise/header-times.js';
import { noiseRuleFor, predictedCause } from '../../../noise/match-rule.js';
import { hasTemporaryName } from '../../../noise/random-names.js';
import type { Finding } from '../types.js';
import { DAY } from './clock.js';
import { Inspector, verdictOf, type ImageFile, type Verdict } from './inspector.js';
import { randomFilesOf } from './random-files.js';
import { placeOf, severityAt, type Findings, type Subject } from './subject.js';

interface File extends ImageFile, Pick<Attributes, 'type' | 'size' | 'contentHash'> {
  /** Whether the layer adds the name. */
  isNew: boolean;
}

/** Larger files are searched too, but only while the budget lasts, and without a warning when it does not. */
const ALWAYS_SEARCHED = 2 ** 20;

const hasContent = ({ type, size }: File): boolean => type === 'file' && size > 0;

function filesOf({ image }: Subject): File[] {
  return image.layers.flatMap(({ changes }, layer) =>
    changes.flatMap(({ path, before, after }): File[] => {
      if (!after || (before && before.contentHash === after.contentHash)) return [];
      const { type, mtime, stored } = after;
      const { size, contentHash } = stored ?? after;
      return [
        {
          path,
          layer,
          type,
          size,
          mtime,
          contentHash,
          isNew: !before,
          timesIgnored: stored !== undefined,
          cause: noiseRuleFor(path),
        },
      ];
    }),
  );
}

/** What its path alone says. */
function byPath(file: File, { clock, origins }: Subject): Verdict | undefined {
  const { cause, sure } =
    (hasContent(file) && !file.timesIgnored && predictedCause(file.path, { epochSet: !!clock.epoch })) || {};
  if (!cause) return undefined;
  const { runs, copies } = origins.layers[file.layer]!;
  const severity = sure && (runs || copies !== 'context') ? 'error' : 'warning';
  return verdictOf(
    cause.id,
    severity,
    `${cause.title}: ${cause.reason}`,
    remedyFor(cause.id, { path: toText(file.path) }),
  );
}

/** A name that mktemp drew, or one with the time of the build. */
function byName(file: File, inspector: Inspector): Verdict | undefined {
  if (!file.isNew) return undefined;
  if (!hasTemporaryName(file.path) || !inspector.isGenerated(file)) return inspector.inspectName(file);
  return verdictOf('temp-path', 'error', 'its name is random', remedyFor('temp-path'));
}

/** A file that is older than the build came from a package or an archive, and contains nothing of this build. */
function isWorthReading(file: File, { clock, origins }: Subject): boolean {
  const { runs, copies } = origins.layers[file.layer]!;
  if (!hasContent(file) || (!runs && copies === 'context')) return false;
  const { mtime, cause } = file;
  return (
    cause?.id === 'shadow-day' || clock.kindOf(mtime) !== undefined || clock.isEpoch(mtime) || mtime < DAY
  );
}

/** Known paths first, then formats with a header, and small files before large ones. */
function withinBudget(files: File[], budget: number): File[] {
  const rank = ({ path, cause }: File): number => (cause ? 0 : hasStamps(path) ? 1 : 2);
  let left = budget;
  return files
    .map((file) => ({ file, rank: rank(file) }))
    .sort((a, b) => a.rank - b.rank || a.file.size - b.file.size)
    .flatMap(({ file }) => (file.size <= left && (left -= file.size) >= 0 ? file : []));
}

function findingOf(file: File, verdict: Verdict, subject: Subject): Finding {
  const final = nodeAt(subject.image.root, file.path)?.attributes;
  const stays = final !== undefined && (final.stored ?? final).contentHash === file.contentHash;
  return {
    ...verdict,
    severity: severityAt(subject, stays ? 'rootfs' : 'content', verdict.severity),
    message: stays
      ? verdict.message
      : `${verdict.message}. A later step removes or replaces it, but this layer keeps it`,
    ...placeOf(subject, file.layer, file.path),
  };
}

function unreadWarnings(unread: File[], { rereadable }: Reading, { stamps }: Inspector): string[] {
  const amount = unread.filter(({ size, path }) => size <= ALWAYS_SEARCHED || hasStamps(path)).length;
  const remedy = rereadable
    ? 'Raise --limit content-budget'
    : 'Audit a file, not a pipe, or raise --limit content-budget';
  return [
    ...(amount > 0 ? [`${count(amount, 'file')} could not be searched for times. ${remedy}`] : []),
    ...(stamps.exhausted ? ['not every tar archive was searched for times. Raise --limit nested-size'] : []),
  ];
}

export async function auditFiles(
  subject: Subject,
  reading: Reading,
  limits: Limits,
): Promise<Findings & { warnings: string[] }> {
  const all = filesOf(subject);
  const isOwn = ({ layer }: File): boolean => layer >= subject.origins.baseLayers;
  const verdicts = new Map(all.map((file) => [file, byPath(file, subject)]));

  const unsure = all.filter((file) => isOwn(file) && !verdicts.get(file) && isWorthReading(file, subject));
  const baseShadows = all.filter(
    (file) => !isOwn(file) && file.cause?.id === 'shadow-day' && hasContent(file),
  );
  const wanted = unsure.length > 0 ? withinBudget([...baseShadows, ...unsure], limits['content-budget']) : [];
  const contents = await reading.readFiles(wanted.map(({ contentHash }) => contentHash));
  const baseShadow = baseShadows.map(
    ({ contentHash }) => contents.get(contentHash)?.toString('latin1') ?? '',
  );
  const inspector = new Inspector(subject, baseShadow.join('\n'), limits);
  for (const file of unsure) {
    const bytes = contents.get(file.contentHash);
    if (bytes) verdicts.set(file, await inspector.inspect(file, bytes));
  }

  const randomFiles = randomFilesOf(subject, limits);
  const findings: Findings = { own: [], inherited: [] };
  for (const file of all) {
    const random = hasContent(file) && randomFiles.get(`${file.layer}:/${toText(file.path)}`);
    const verdict =
      verdicts.get(file) ??
      (random ? verdictOf(random.rule, 'error', random.message, random.remedy!) : undefined) ??
      (isOwn(file) && !file.cause ? byName(file, inspector) : undefined);
    if (verdict) findings[isOwn(file) ? 'own' : 'inherited'].push(findingOf(file, verdict, subject));
  }
  const unread = unsure.filter(({ contentHash }) => !contents.has(contentHash));
  return { ...findings, warnings: unreadWarnings(unread, reading, inspector) };
}
