// Decides how `record` changes one build of the lock file.
import { isDeepStrictEqual } from 'node:util';
import { viewFor } from '../../image/noise-free/views.js';
import type { ImageContent } from '../../image/result.js';
import { normalExclusions } from '../../image/tree/exclusions.js';
import { DEFAULT_LEVEL, type Exclusions, type Level } from '../../image/tree/levels.js';
import type { SourceRecipe } from '../../source/recipe.js';
import type { Mismatch } from './changes/index.js';
import { lockRecord } from './lock/entry.js';
import type { LockedBuild } from './lock/lock.js';
import type { RecordedImage, RecordOutcome } from './record-result.js';
import { matchesRecord } from './runtimes.js';
import type { CheckedSource } from './source-check.js';
import { withSummary, type ImageSummary } from './summary/index.js';

/** An image, and the source that it is said to come from. */
export interface BuiltImage {
  image: ImageContent;
  source: CheckedSource;
  summary: ImageSummary;
}

interface Request {
  recipe: SourceRecipe;
  level?: Level;
  exclusions: Required<Exclusions>;
  update?: boolean;
  files?: boolean;
  noiseSet?: number;
}

export interface BuildChange {
  /** The lock file is written only for `recorded`. */
  outcome: RecordOutcome;
  build: LockedBuild;
  decisions: Decision[];
  warnings: string[];
}

/** About one image. A refused one has a `mismatch`, unless its record has other exclusions. */
export interface Decision extends Pick<RecordedImage, 'outcome' | 'recorded'> {
  mismatch?: Mismatch;
}

/** Of several images, the outcome that comes first here counts. */
const OUTCOMES: RecordOutcome[] = ['stale', 'refused', 'recorded', 'unchanged'];

export function updateBuild(
  old: LockedBuild | undefined,
  built: BuiltImage[],
  request: Request,
): BuildChange {
  const build = startBuild(old, request);
  const decisions = built.map((one) => decide(one, old, build, request));
  for (const [at, { image, source, summary }] of built.entries()) {
    if (decisions[at]!.outcome !== 'recorded') continue;
    const record = withSummary(lockRecord(source.summary, image), image, summary, !build.noFiles);
    build.platforms.set(image.platform, record);
  }
  const outcome = overallOutcome(decisions, old, build);
  return { outcome, build, decisions, warnings: outcome === 'recorded' ? removalWarnings(old, build) : [] };
}

type DigestRules = Exclusions & Pick<LockedBuild, 'noiseSet'>;

/** Whether digests that were made with these can be compared. */
function sameRules(a: DigestRules, b: DigestRules): boolean {
  return (
    a.noiseSet === b.noiseSet && JSON.stringify(normalExclusions(a)) === JSON.stringify(normalExclusions(b))
  );
}

/** The new settings, with the old records that are still valid under them. */
function startBuild(
  old: LockedBuild | undefined,
  { recipe, level, exclusions, files, noiseSet }: Request,
): LockedBuild {
  // Digests that were made with other exclusions or noise rules can never match again.
  const platforms = new Map(old && sameRules(old, { ...exclusions, noiseSet }) ? old.platforms : []);
  // A forgotten flag must not publish file names, so the choice stays until it is reversed.
  const noFiles = (files === undefined ? old?.noFiles : !files) || undefined;
  if (noFiles)
    for (const [platform, record] of platforms) platforms.set(platform, { ...record, files: undefined });
  return { recipe, level: level ?? old?.level ?? DEFAULT_LEVEL, ...exclusions, noiseSet, noFiles, platforms };
}

function decide(
  { image, source }: BuiltImage,
  old: LockedBuild | undefined,
  build: LockedBuild,
  request: Request,
): Decision {
  if (source.evidence!.contradictions.length > 0) return { outcome: 'stale' };
  const record = old?.platforms.get(image.platform);
  if (request.update || !old || record?.source !== source.summary.checksum) return { outcome: 'recorded' };
  const comparable = sameRules(old, build);
  // The fingerprint depends on the exclusions, as most digests do.
  const matchesAt = (level: Level): boolean =>
    comparable
      ? matchesRecord(image, record, level)
      : record.digests[level] === viewFor(image, record.digests[level]).digests[level];
  if (!matchesAt(old.level) && !matchesAt('exact')) {
    const mismatch = comparable ? { image, record, level: old.level, source } : undefined;
    return { outcome: 'refused', recorded: record.digests[old.level], mismatch };
  }
  if (request.files && !record.files) return { outcome: 'recorded' };
  // The stricter digests change with every build. The old ones stay, so that the lock file does not change.
  return { outcome: comparable && matchesAt(build.level) ? 'unchanged' : 'recorded' };
}

function overallOutcome(
  decisions: Decision[],
  old: LockedBuild | undefined,
  build: LockedBuild,
): RecordOutcome {
  const outcome = OUTCOMES.find((one) => decisions.some(({ outcome }) => outcome === one))!;
  const sameSettings =
    build.level === old?.level &&
    build.noFiles === old.noFiles &&
    isDeepStrictEqual(build.recipe, structuredClone(old.recipe));
  return outcome === 'unchanged' && !sameSettings ? 'recorded' : outcome;
}

function removalWarnings(old: LockedBuild | undefined, build: LockedBuild): string[] {
  return [...(old?.platforms.keys() ?? [])]
    .filter((platform) => !build.platforms.has(platform))
    .map((platform) => `the record for ${platform} had other exclusions or noise rules, and was removed`);
}
