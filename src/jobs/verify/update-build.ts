// Decides how `record` changes one build of the lock file.
import { isDeepStrictEqual } from 'node:util';
import type { ImageContent } from '../../image/result.js';
import { normalExclusions } from '../../image/tree/exclusions.js';
import { DEFAULT_LEVEL, type Exclusions, type Level } from '../../image/tree/levels.js';
import type { SourceRecipe } from '../../source/recipe.js';
import { firstDifference } from './first-difference.js';
import { lockRecord } from './lock/entry.js';
import type { LockedBuild } from './lock/lock.js';
import type { RecordedImage, RecordOutcome } from './record-result.js';
import { sourceSummary, type CheckedSource } from './source-check.js';

/** An image, and the source that it is said to come from. */
export interface BuiltImage {
  image: ImageContent;
  source: CheckedSource;
}

interface Request {
  recipe: SourceRecipe;
  level?: Level;
  exclusions: Required<Exclusions>;
  update?: boolean;
}

export interface BuildChange {
  /** The lock file is written only for `recorded`. */
  outcome: RecordOutcome;
  build: LockedBuild;
  images: RecordedImage[];
  warnings: string[];
}

type Decision = Pick<RecordedImage, 'outcome' | 'recorded' | 'departure'>;

/** Of several images, the outcome that comes first here counts. */
const OUTCOMES: RecordOutcome[] = ['stale', 'refused', 'recorded', 'unchanged'];

export function updateBuild(
  old: LockedBuild | undefined,
  built: BuiltImage[],
  request: Request,
): BuildChange {
  const build = startBuild(old, request);
  const images = built.map((one) => describe(one, decide(one, request.update ? undefined : old, build)));
  for (const [at, { image, source }] of built.entries()) {
    if (images[at]!.outcome === 'recorded')
      build.platforms.set(image.platform, lockRecord(source.summary, image));
  }
  const outcome = overallOutcome(images, old, build);
  return { outcome, build, images, warnings: outcome === 'recorded' ? removalWarnings(old, build) : [] };
}

function sameExclusions(a: Exclusions, b: Exclusions): boolean {
  return JSON.stringify(normalExclusions(a)) === JSON.stringify(normalExclusions(b));
}

/** The new settings, with the old records that are still valid under them. */
function startBuild(old: LockedBuild | undefined, { recipe, level, exclusions }: Request): LockedBuild {
  // Digests that were made with other exclusions can never match again.
  const platforms = new Map(old && sameExclusions(old, exclusions) ? old.platforms : []);
  return { recipe, level: level ?? old?.level ?? DEFAULT_LEVEL, ...exclusions, platforms };
}

function decide({ image, source }: BuiltImage, old: LockedBuild | undefined, build: LockedBuild): Decision {
  if (source.evidence!.contradictions.length > 0) return { outcome: 'stale' };
  const record = old?.platforms.get(image.platform);
  if (!old || record?.source !== source.summary.checksum) return { outcome: 'recorded' };
  const matchesAt = (level: Level): boolean => record.digests[level] === image.digests[level];
  const comparable = sameExclusions(old, build);
  if (!matchesAt(old.level) && !matchesAt('exact')) {
    const { plan } = source.evaluation;
    const departure = comparable ? firstDifference(image, record, old.level, plan) : undefined;
    return { outcome: 'refused', recorded: record.digests[old.level], departure };
  }
  // The stricter digests change with every build. The old ones stay, so that the lock file does not change.
  return { outcome: comparable && matchesAt(build.level) ? 'unchanged' : 'recorded' };
}

function describe({ image, source }: BuiltImage, { outcome, ...why }: Decision): RecordedImage {
  const { names, platform, digests } = image;
  return {
    outcome,
    names,
    platform,
    digests,
    source: sourceSummary(source),
    evidence: source.evidence!,
    ...why,
  };
}

function overallOutcome(
  images: RecordedImage[],
  old: LockedBuild | undefined,
  build: LockedBuild,
): RecordOutcome {
  const outcome = OUTCOMES.find((one) => images.some((image) => image.outcome === one))!;
  const sameSettings =
    build.level === old?.level && isDeepStrictEqual(build.recipe, structuredClone(old.recipe));
  return outcome === 'unchanged' && !sameSettings ? 'recorded' : outcome;
}

function removalWarnings(old: LockedBuild | undefined, build: LockedBuild): string[] {
  return [...(old?.platforms.keys() ?? [])]
    .filter((platform) => !build.platforms.has(platform))
    .map((platform) => `the record for ${platform} had other exclusions, and was removed`);
}
