import { DscError } from '../../base/errors.js';
import { resolveLimits } from '../../base/limits.js';
import { normalExclusions } from '../../image/tree/exclusions.js';
import type { Level } from '../../image/tree/levels.js';
import { readSoundImages, type ReadOptions } from '../../image/read.js';
import type { Reading } from '../../image/result.js';
import type { SourceRecipe } from '../../source/recipe.js';
import { changeLock, readLock, storedRecipe } from './lock/file.js';
import { LOCK_NAME } from './lock/lock.js';
import { buildNameToRecord } from './lock/pick.js';
import type { Recording } from './record-result.js';
import { loopWarnings, sourceLoop, Sources } from './source-check.js';
import { updateBuild, type BuiltImage } from './update-build.js';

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
  /** Throws if the source checksum cannot cover everything that the build reads. */
  strict?: boolean;
}

/** Writes a source's checksum and its image's digests to the lock file: for every platform of the input, or for none. */
export async function record(input: string, options: RecordOptions): Promise<Recording> {
  const { lock: path = LOCK_NAME, level, update, signal } = options;
  const limits = resolveLimits(options.limits);
  const exclusions = normalExclusions(options);
  refuseBadOptions(options);
  // A broken lock file is reported before the wait for a large image.
  readLock(path, limits);
  const { built, warnings } = await readBuiltImages(input, path, options);
  const recipe = storedRecipe(options.source, path);

  const { name, change } = await changeLock(path, limits, signal, (lock) => {
    const name = buildNameToRecord(lock, recipe, built[0]!.image.names, options);
    const change = updateBuild(lock.get(name), built, { recipe, level, exclusions, update });
    lock.set(name, change.build);
    return { name, change, write: change.outcome === 'recorded' };
  });
  return {
    outcome: change.outcome,
    input,
    lock: path,
    build: name,
    level: change.build.level,
    ...exclusions,
    images: change.images,
    warnings: [...new Set([...warnings, ...change.warnings])],
  };
}

/** Reads each image of the input, together with its source. */
async function readBuiltImages(
  input: string,
  lockPath: string,
  options: RecordOptions,
): Promise<{ built: BuiltImage[]; warnings: string[] }> {
  const reading = await readSoundImages(input, options);
  try {
    refuseRepeatedPlatforms(reading);
    const sources = new Sources(reading, options);
    const built: BuiltImage[] = [];
    for (const image of reading.images) {
      const source = await sources.check(options.source, image, true);
      refuseCopiedLock(source, lockPath);
      built.push({ image, source });
    }
    return { built, warnings: [...reading.notes, ...built.flatMap((one) => warningsOf(one, input))] };
  } finally {
    await reading.close();
  }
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

function warningsOf({ image, source }: BuiltImage, input: string): string[] {
  return [...image.warnings, ...source.warnings, ...loopWarnings(source, [input])];
}
