import { DscError } from '../../base/errors.js';
import { resolveLimits } from '../../base/limits.js';
import { fingerprintWarnings } from '../../image/fingerprint/check.js';
import { normalExclusions } from '../../image/tree/exclusions.js';
import type { Level } from '../../image/tree/levels.js';
import { readSoundImages, type ReadOptions } from '../../image/read.js';
import { refuseLevelWithoutFiles, viewOf, withNoise } from '../../image/noise-free/views.js';
import type { ImageContent, Reading } from '../../image/result.js';
import type { SourceRecipe } from '../../source/recipe.js';
import { resolveRecipe } from '../../source/resolve.js';
import { changeLock, readLock, storedRecipe } from './lock/file.js';
import { LOCK_NAME, mayIgnoreNoise, type Lock } from './lock/lock.js';
import { buildNameToRecord } from './lock/pick.js';
import type { RecordedImage, Recording } from './record-result.js';
import { loopWarnings, sourceLoop, Sources, sourceSummary } from './source-check.js';
import { summarizeImage } from './summary/index.js';
import { listedFiles } from './summary/listed-files.js';
import { updateBuild, type BuildChange, type BuiltImage, type Decision } from './update-build.js';

export interface RecordOptions extends Omit<ReadOptions, 'keep'> {
  source: SourceRecipe;
  /** The lock file's path. Default: dsc.lock in the working directory. */
  lock?: string;
  /** The build's name in the lock file. Default: the one that `verify` would pick, or the image's repository. */
  name?: string;
  /** The level at which later builds must match. Default: the recorded one, or `content`. */
  level?: Level;
  /** Replaces the record even if the source is the same and the image is different. */
  update?: boolean;
  /** Whether later builds may differ in noise. Default: as recorded, or false. */
  ignoreNoise?: boolean;
  /** False leaves the list of files out of the lock file. Default: as recorded, or true. */
  files?: boolean;
  /** Throws if the source checksum cannot cover everything that the build reads. */
  strict?: boolean;
}

/** Writes a source's checksum and its image's digests to the lock file: for every platform of the input, or for none. */
export async function record(input: string, options: RecordOptions): Promise<Recording> {
  const { lock: path = LOCK_NAME } = options;
  const exclusions = normalExclusions(options);
  refuseBadOptions(options);
  refuseLevelWithoutFiles(options);
  // Read first, so that a broken lock file is reported before the wait for a large image.
  const earlier = readLock(path, resolveLimits(options.limits));
  const collect = { unlessHash: earlier && listedFiles(earlier) };
  const ignoreNoise = options.ignoreNoise ?? mayIgnoreNoise(earlier, options.name);
  const reading = await readSoundImages(input, { ...options, ignoreNoise, collect });
  try {
    refuseRepeatedPlatforms(reading);
    const source = await resolveRecipe(options.source, options, reading.images[0]!.names);
    const resolved = { ...options, source };
    const built = await readBuiltImages(imagesToRecord(reading, earlier, resolved), reading, path, resolved);
    const { name, change } = await writeRecords(built, path, resolved);
    const images = await describeImages(built, change.decisions, reading);
    const warnings = [
      ...reading.notes,
      ...built.flatMap((one) => warningsOf(one, input)),
      ...change.warnings,
    ];
    const {
      outcome,
      build: { level },
    } = change;
    return {
      outcome,
      input,
      lock: path,
      build: name,
      level,
      ...exclusions,
      images,
      warnings: [...new Set(warnings)],
    };
  } finally {
    await reading.close();
  }
}

/** The images with their noise or without it: as the caller says, or else as the build was recorded. */
function imagesToRecord(
  { images }: Reading,
  earlier: Lock | undefined,
  options: RecordOptions,
): ImageContent[] {
  const recipe = storedRecipe(options.source, options.lock ?? LOCK_NAME);
  const old = earlier?.get(buildNameToRecord(earlier, recipe, images[0]!.names, options));
  const ignoreNoise = options.ignoreNoise ?? old?.noiseSet !== undefined;
  refuseLevelWithoutFiles({ ignoreNoise, level: options.level ?? old?.level });
  return images.map((image) => viewOf(image, ignoreNoise));
}

/** Each image of the input, together with its source and its summary. */
async function readBuiltImages(
  images: ImageContent[],
  reading: Reading,
  lockPath: string,
  options: RecordOptions,
): Promise<BuiltImage[]> {
  const sources = new Sources(reading, options);
  const built: BuiltImage[] = [];
  for (const image of images) {
    const source = await sources.check(options.source, withNoise(image), true);
    refuseCopiedLock(source, lockPath);
    const summary = await summarizeImage(
      image,
      source.evaluation.plan,
      reading,
      resolveLimits(options.limits),
    );
    built.push({ image, source, summary });
  }
  return built;
}

function writeRecords(
  built: BuiltImage[],
  path: string,
  options: RecordOptions,
): Promise<{ name: string; change: BuildChange }> {
  const { level, update, files, signal } = options;
  const recipe = storedRecipe(options.source, path);
  const noiseSet = built[0]!.image.noise?.ignored.set;
  const request = { recipe, level, exclusions: normalExclusions(options), update, files, noiseSet };
  return changeLock(path, resolveLimits(options.limits), signal, (lock) => {
    const name = buildNameToRecord(lock, recipe, built[0]!.image.names, options);
    const change = updateBuild(lock.get(name), built, request);
    lock.set(name, change.build);
    return { name, change, write: change.outcome === 'recorded' };
  });
}

async function describeImages(
  built: BuiltImage[],
  decisions: Decision[],
  reading: Reading,
): Promise<RecordedImage[]> {
  const images: RecordedImage[] = [];
  for (const [at, { outcome, recorded, mismatch }] of decisions.entries()) {
    const { image, source } = built[at]!;
    const { names, platform, digests } = image;
    const why = mismatch && (await (await import('./changes/index.js')).explainMismatch(mismatch, reading));
    images.push({
      outcome,
      names,
      platform,
      digests,
      ...(image.noise && { noise: image.noise.ignored }),
      source: sourceSummary(source),
      evidence: source.evidence!,
      recorded,
      ...why,
    });
  }
  return images;
}

function refuseBadOptions({ name, source }: RecordOptions): void {
  if (name === '')
    throw new DscError('usage', '--name is empty', 'Give the build a name, or leave the flag out.');
  if (source.dockerfile === '-') {
    const cause = 'a Dockerfile from standard input cannot be recorded, because verify must read it again';
    throw new DscError('usage', cause, 'Put it in a file.');
  }
}

function refuseRepeatedPlatforms({ images, label }: Reading): void {
  if (new Set(images.map(({ platform }) => platform)).size === images.length) return;
  const names = images.map((image) => image.names[0] ?? image.id.slice(7, 19)).slice(0, 10);
  const hint = `Pick one as PATH:NAME: ${[...new Set(names)].join(', ')}`;
  throw new DscError('usage', `${label} has several images for one platform`, hint);
}

function refuseCopiedLock(source: BuiltImage['source'], lockPath: string): void {
  const loop = sourceLoop(source, lockPath);
  if (loop) throw new DscError('usage', loop.cause, loop.fix);
}

function warningsOf({ image, source, summary }: BuiltImage, input: string): string[] {
  return [
    ...image.warnings,
    ...fingerprintWarnings(image.fingerprint),
    ...source.warnings,
    ...summary.warnings,
    ...loopWarnings(source, [input]),
  ];
}
