import { DscError } from '../../base/errors.js';
import { refuseUnproven } from '../../image/fingerprint/check.js';
import { refuseLevelWithoutFiles, viewOf, withNoise } from '../../image/noise-free/views.js';
import { ignoresNoise } from '../../image/tree/digests.js';
import { normalExclusions } from '../../image/tree/exclusions.js';
import type { Exclusions, Level, NoiseOptions } from '../../image/tree/levels.js';
import { readImages, type ReadOptions } from '../../image/read.js';
import type { ImageContent, Reading } from '../../image/result.js';
import type { SourceRecipe } from '../../source/recipe.js';
import type { LockChecker } from './against-lock.js';
import { damagedVerification, toVerification, type Check, type CheckedImage } from './combine.js';
import { checkExpected, parseExpectation } from './expect.js';
import { checkMediaTypes } from './media-types.js';
import { checkNoiseFlag, reportedView } from './noise-choice.js';
import { openLock, unusedLockNotes } from './open-lock.js';
import type { Verification } from './result.js';
import { checkRuntimesAlone, refuseUnprovenChecks } from './runtimes.js';
import type { Sources } from './source-check.js';

export interface VerifyOptions extends Omit<ReadOptions, 'keep'>, NoiseOptions {
  /** The lock file's path, or false for none. Default: dsc.lock in the working directory, if it exists and `expect` is not given. */
  lock?: string | false;
  /** Which build in the lock file. */
  name?: string;
  /** The level at which the image must match the lock file. Default: the recorded one. */
  level?: Level;
  /** Digests of any level, image IDs or manifest digests. */
  expect?: string[];
  /** With a `context`, the image is checked against that source. The other fields override the recorded ones. */
  source?: Partial<SourceRecipe>;
  /**
   * Throws if the source checksum cannot cover everything that the build reads, if runtimes read the image
   * differently in a way that was not checked, or if the lock file records a platform that the input lacks.
   */
  strict?: boolean;
}

/** What the checks of all images share. */
interface Job {
  input: string;
  options: VerifyOptions;
  reading: Reading;
  /** The digests of `expect`, parsed. */
  expected: string[];
  lock?: LockChecker;
  sources?: Sources;
}

/** Checks every digest of an input, then checks its images against expected digests, the source and the lock file. */
export async function verify(input: string, options: VerifyOptions = {}): Promise<Verification> {
  const expected = (options.expect ?? []).map(parseExpectation);
  refuseSharedStandardInput(input, options);
  refuseLevelWithoutFiles(options);
  const lock = await openLock(options);
  const ignoreNoise = options.ignoreNoise || lock?.mayIgnoreNoise || expected.some(ignoresNoise);
  const reading = await readImages(input, { ...options, ignoreNoise, collect: lock?.toCollect() }, (names) =>
    exclusionsOf(names, lock, options),
  );
  try {
    if (reading.faults.length > 0) {
      const images = reading.images.map((image) => uncheckedImage(image, lock, options));
      return damagedVerification(input, reading, images);
    }
    const sources = await openSources(reading, lock, options);
    const job: Job = { input, options, reading, expected, lock, sources };
    const images: CheckedImage[] = [];
    for (const image of reading.images)
      images.push({
        ...uncheckedImage(reportedView(image, job), lock, options),
        checks: await checkImage(image, job),
      });
    const result = toVerification(input, reading, images, notesOnInput(job));
    if (options.strict) refuseIncomplete(result, images, job);
    return { ...result, lock: lock?.path };
  } finally {
    await reading.close();
  }
}

/** Every check of one image. A check that does not apply gives undefined. */
async function checkImage(image: ImageContent, job: Job): Promise<(Check | undefined)[]> {
  const { input, options, reading, expected, lock, sources } = job;
  const recipe = lock ? lock.recipeFor(image) : (options.source as SourceRecipe | undefined);
  const withEvidence = options.source?.context !== undefined;
  const source = recipe && (await sources?.check(recipe, withNoise(image), withEvidence, lock !== undefined));
  return [
    checkMediaTypes(image),
    checkNoiseFlag(image, job),
    checkExpected(image, reading.images, expected),
    lock || expected.length > 0 ? undefined : checkRuntimesAlone(image),
    source && sources?.toCheck(source),
    await lock?.check(viewOf(image, lock.ignoresNoise(image) ?? false), source, input, reading),
  ];
}

function refuseSharedStandardInput(input: string, { source }: VerifyOptions): void {
  if (input !== '-' || source?.dockerfile !== '-') return;
  const cause = 'the image and the Dockerfile cannot both come from standard input';
  throw new DscError('usage', cause, 'Put one of them in a file.');
}

function exclusionsOf(
  names: string[],
  lock: LockChecker | undefined,
  options: VerifyOptions,
): Required<Exclusions> {
  return lock?.exclusionsFor(names) ?? normalExclusions(options);
}

function uncheckedImage(
  image: ImageContent,
  lock: LockChecker | undefined,
  options: VerifyOptions,
): CheckedImage {
  return { image, exclusions: exclusionsOf(image.names, lock, options), checks: [] };
}

/** The code that reads a source is loaded only if there is one. */
async function openSources(
  reading: Reading,
  lock: LockChecker | undefined,
  options: VerifyOptions,
): Promise<Sources | undefined> {
  if (!lock && !options.source) return undefined;
  const { Sources } = await import('./source-check.js');
  return new Sources(reading, options);
}

function notesOnInput({ options, reading, lock }: Job): string[] {
  if (!lock) return unusedLockNotes(options);
  const platforms = lock.uncheckedPlatforms(reading.images).join(', ');
  return platforms ? [`not checked: ${platforms}, which the lock file also records`] : [];
}

/** For `--strict`. A check that has failed is reported as it is. */
function refuseIncomplete(
  { verdict }: Verification,
  images: CheckedImage[],
  { options, reading, lock }: Job,
): void {
  if (verdict !== 'reproduced' && verdict !== 'intact') return;
  refuseUnprovenChecks(images.flatMap(({ checks }) => checks));
  const missing = options.platform === undefined ? lock?.uncheckedPlatforms(reading.images) : undefined;
  if (!missing?.length) return;
  const cause = `${lock!.path} records ${missing.join(', ')}, which ${reading.label} lacks`;
  refuseUnproven([cause], 'Build every platform, or name the one to check with --platform.');
}
