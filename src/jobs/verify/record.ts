import { isDeepStrictEqual } from 'node:util';
import { DscError } from '../../base/errors.js';
import { resolveLimits } from '../../base/limits.js';
import { normalExclusions } from '../../image/tree/exclusions.js';
import { DEFAULT_LEVEL, type Digests, type Exclusions, type Level } from '../../image/tree/levels.js';
import { readSoundImages, type ReadOptions } from '../../image/read.js';
import type { ImageContent } from '../../image/result.js';
import type { Evidence } from './evidence/index.js';
import { lockRecord } from './lock/entry.js';
import { changeLock, readLock, storedRecipe } from './lock/file.js';
import { LOCK_NAME, type Lock, type LockedBuild } from './lock/lock.js';
import { buildNamedFor, buildNamesOf } from './lock/pick.js';
import type { SourceRecipe } from '../../source/recipe.js';
import { departureOf } from './first-difference.js';
import type { Departure, VerifiedImage } from './result.js';
import { loopWarnings, sourceLoop, Sources, sourceSummary, type CheckedSource } from './source-check.js';

export interface RecordOptions extends Omit<ReadOptions, 'keep'> {
  source: SourceRecipe;
  /** Default: dsc.lock in the working directory. */
  lock?: string;
  /** Of the build. Default: the one that `verify` would pick, or the image's repository. */
  name?: string;
  /** The level at which `verify` is to hold later builds. Default: the recorded one, or `content`. */
  level?: Level;
  /** Replaces the record also where the source is unchanged and the image is not. */
  update?: boolean;
  /** Throws where the source checksum cannot see all that the build reads. */
  strict?: boolean;
}

/** `refused` and `stale` leave the lock as it was. */
export type RecordOutcome = 'recorded' | 'unchanged' | 'refused' | 'stale';

export interface RecordedImage {
  outcome: RecordOutcome;
  names: string[];
  platform: string;
  digests: Digests;
  source: NonNullable<VerifiedImage['source']>;
  evidence: Evidence;
  /** For `refused`: the digest that the lock holds. */
  recorded?: string;
  /** For `refused`. Absent if the exclusions have changed, so that the digests cannot be compared. */
  departure?: Departure;
}

export interface Recording extends Required<Exclusions> {
  outcome: RecordOutcome;
  input: string;
  lock: string;
  build: string;
  level: Level;
  images: RecordedImage[];
  warnings: string[];
}

interface Pair {
  image: ImageContent;
  source: CheckedSource;
}

const OUTCOMES: RecordOutcome[] = ['stale', 'refused', 'recorded', 'unchanged'];

const identityOf = ({ context, dockerfile, target }: SourceRecipe): string =>
  JSON.stringify([
    context,
    dockerfile === `${context}/Dockerfile`.replace(/^\.\//, '') ? undefined : dockerfile,
    target,
  ]);

/** As `verify` picks, except that the record of another Dockerfile is never replaced by accident. */
function buildName(
  lock: Lock,
  recipe: SourceRecipe,
  imageNames: string[],
  { name, update }: RecordOptions,
): string {
  if (name !== undefined) return name;
  const same = [...lock.keys()].filter((one) => identityOf(lock.get(one)!.recipe) === identityOf(recipe));
  const own = buildNamesOf(imageNames)[0]?.replace(/^.*\//, '');
  const chosen =
    buildNamedFor(lock, imageNames) ??
    (same.length === 1 ? same[0] : own) ??
    (lock.size === 1 ? [...lock.keys()][0]! : 'default');
  if (lock.has(chosen) ? same.includes(chosen) || update : own !== undefined || lock.size === 0)
    return chosen;
  const cause = lock.has(chosen)
    ? `the build ${chosen} was recorded with another context, Dockerfile or target`
    : 'the lock holds several builds, and the image has no name';
  throw new DscError(
    'usage',
    cause,
    'Say which build this is with --name: a new name adds one, and a known name replaces its record.',
  );
}

/** Decides on one image, and enters it in `build` if it may be. */
function enter(
  build: LockedBuild,
  old: LockedBuild | undefined,
  { image, source }: Pair,
  update: boolean,
): RecordedImage {
  const { names, platform, digests } = image;
  const result = { names, platform, digests, source: sourceSummary(source), evidence: source.evidence! };
  if (result.evidence.contradictions.length > 0) return { outcome: 'stale', ...result };
  const record = old?.platforms.get(platform);
  if (old && record?.source === source.summary.checksum && !update) {
    const comparable = sameExclusions(old, build);
    if (record.digests[old.level] !== digests[old.level] && record.digests.exact !== digests.exact) {
      const departure = comparable
        ? departureOf(image, record, old.level, source.evaluation.plan)
        : undefined;
      return { outcome: 'refused', ...result, recorded: record.digests[old.level], departure };
    }
    // The stricter digests move with every build. Keeping the old ones keeps the lock still.
    if (comparable && record.digests[build.level] === digests[build.level])
      return { outcome: 'unchanged', ...result };
  }
  build.platforms.set(platform, lockRecord(source.summary, image));
  return { outcome: 'recorded', ...result };
}

function sameExclusions(a: Exclusions, b: Exclusions): boolean {
  return JSON.stringify(normalExclusions(a)) === JSON.stringify(normalExclusions(b));
}

async function readPairs(
  input: string,
  lockPath: string,
  options: RecordOptions,
): Promise<{ pairs: Pair[]; warnings: string[] }> {
  const reading = await readSoundImages(input, options);
  try {
    if (new Set(reading.images.map(({ platform }) => platform)).size < reading.images.length) {
      const names = reading.images.map((image) => image.names[0] ?? image.id.slice(7, 19)).slice(0, 10);
      throw new DscError(
        'usage',
        `${reading.label} holds several images for one platform`,
        `Pick one as PATH:NAME: ${[...new Set(names)].join(', ')}`,
      );
    }
    const sources = new Sources(reading, options);
    const pairs: Pair[] = [];
    for (const image of reading.images) {
      const source = await sources.check(options.source, image, true);
      const loop = sourceLoop(source, lockPath);
      if (loop) throw new DscError('usage', loop.cause, loop.cure);
      pairs.push({ image, source });
    }
    return {
      pairs,
      warnings: [
        ...reading.notes,
        ...pairs.flatMap(({ image, source }) => [
          ...image.warnings,
          ...source.warnings,
          ...loopWarnings(source, [input]),
        ]),
      ],
    };
  } finally {
    await reading.close();
  }
}

/** Writes a source's checksum and its image's digests to the lock: for every platform of the input, or for none. */
export async function record(input: string, options: RecordOptions): Promise<Recording> {
  const { lock: path = LOCK_NAME, update = false, signal } = options;
  const limits = resolveLimits(options.limits);
  const exclusions = normalExclusions(options);
  if (options.name === '')
    throw new DscError('usage', '--name is empty', 'Give the build a name, or leave the flag out.');
  if (options.source.dockerfile === '-') {
    throw new DscError(
      'usage',
      'a Dockerfile from standard input cannot be recorded, since verify must read it again',
      'Put it in a file.',
    );
  }
  // A bad lock should not cost the wait for a large image.
  readLock(path, limits);
  const { pairs, warnings } = await readPairs(input, path, options);
  const recipe = storedRecipe(options.source, path);

  const { recording } = await changeLock(path, limits, signal, (lock) => {
    const name = buildName(lock, recipe, pairs[0]!.image.names, options);
    const old = lock.get(name);
    const level = options.level ?? old?.level ?? DEFAULT_LEVEL;
    // Digests that were made with other exclusions can never match again.
    const platforms = new Map(old && sameExclusions(old, exclusions) ? old.platforms : []);
    const build: LockedBuild = { recipe, level, ...exclusions, platforms };
    const images = pairs.map((pair) => enter(build, old, pair, update));
    let outcome = OUTCOMES.find((one) => images.some((image) => image.outcome === one))!;
    if (
      outcome === 'unchanged' &&
      (level !== old?.level || !isDeepStrictEqual(recipe, structuredClone(old.recipe)))
    )
      outcome = 'recorded';
    const dropped =
      outcome === 'recorded'
        ? [...(old?.platforms.keys() ?? [])].filter((platform) => !platforms.has(platform))
        : [];
    warnings.push(
      ...dropped.map((platform) => `the record for ${platform} had other exclusions, and was removed`),
    );
    lock.set(name, build);
    const result: Recording = {
      outcome,
      input,
      lock: path,
      build: name,
      level,
      ...exclusions,
      images,
      warnings: [...new Set(warnings)],
    };
    return { recording: result, write: outcome === 'recorded' };
  });
  return recording;
}
