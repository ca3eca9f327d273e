import { DscError } from '../../base/errors.js';
import { resolveLimits } from '../../base/limits.js';
import { both, SIDES } from '../../base/sides.js';
import { refuseUnproven } from '../../image/fingerprint/check.js';
import { refuseLevelWithoutFiles } from '../../image/noise-free/views.js';
import { readSoundPair } from '../../image/read.js';
import type { Reading } from '../../image/result.js';
import { holdsAt } from '../../image/tree/digests.js';
import { normalExclusions } from '../../image/tree/exclusions.js';
import { DEFAULT_LEVEL, isTreeLevel, LEVELS, type Level } from '../../image/tree/levels.js';
import type { Source } from '../../source/source.js';
import { listDifferences, summariseNext, type Placed } from './by-cause.js';
import { explainPair, type PairDifferences } from './diff-images.js';
import { assertEmpty, extractFiles } from './extract.js';
import type { FileDifference } from './files.js';
import { summarisePair } from './image-pair.js';
import { alignLayers } from './layers.js';
import { diffManifests } from './manifests/index.js';
import { pairImages, type Pair } from './match-images.js';
import { loadingDifferences } from './runtimes.js';
import { Session } from './session.js';
import type { Both, CompareOptions, Comparison, Difference } from './types.js';

/** For images that agree: what some runtime still loads differently. */
function loadingWarnings(pairs: Pair[], level: Level, strict?: boolean): string[] {
  const warnings = pairs.flatMap(({ a, b }) => loadingDifferences({ a: a!, b: b! }, level));
  if (strict)
    refuseUnproven(warnings, 'Save both images with the same tool and format, or leave out --strict.');
  return warnings;
}

function warningsOf({ label, notes, images }: Reading): string[] {
  return [...notes, ...images.flatMap(({ warnings }) => warnings)].map((warning) => `${label}: ${warning}`);
}

/** Adds diffs, and extracts files, as the options ask. Returns warnings. */
async function useContent(
  result: Comparison,
  listed: Placed[],
  all: Placed[],
  session: Session,
  options: CompareOptions,
): Promise<string[]> {
  const warnings: string[] = [];
  if (options.patch) {
    const files = listed.flatMap(([, { file }], at): [Difference, FileDifference][] =>
      file ? [[result.differences[at]!, file]] : [],
    );
    warnings.push(...(await (await import('./patch.js')).addPatches(files, session, !!options.all)));
  }
  if (options.extract !== undefined) {
    const folderOf = (image: number): string =>
      result.images.length > 1
        ? `${image + 1}-${result.images[image]!.platform.replace(/\W/g, '-').slice(0, 40)}`
        : '';
    const items = all.flatMap(([image, { file }]) => (file ? { file, folder: folderOf(image) } : []));
    warnings.push(...(await extractFiles(options.extract, items, session)));
  }
  return warnings;
}

/** The code that reads a Dockerfile is loaded only if there is one. */
async function openSource(options: CompareOptions): Promise<Source | undefined> {
  if (!options.source) return undefined;
  const source = await (await import('../../source/source.js')).Source.open(options.source, options);
  // A mistake in the Dockerfile is reported before the images are read.
  source.plan();
  return source;
}

async function noiseFields(
  pairs: Pair[],
  found: (PairDifferences | undefined)[],
  { ignoreNoise, level = DEFAULT_LEVEL, all }: CompareOptions,
): Promise<Pick<Comparison, 'noise' | 'ignored'>> {
  return ignoreNoise ? (await import('./ignored-files.js')).describeIgnored(pairs, found, level, all) : {};
}

/** As `compare`, for inputs that are read already, with the exclusions and `ignoreNoise` of `options`. They stay open. */
export async function compareReadings(
  readings: Both<Reading>,
  options: CompareOptions = {},
  openedSource?: Source,
): Promise<Comparison> {
  const { level = DEFAULT_LEVEL } = options;
  const pairs = pairImages(readings.a.images, readings.b.images);
  const rows = pairs.map(({ a, b }) => (a && b ? alignLayers({ a, b }) : []));
  const images = pairs.map((pair, at) => summarisePair(pair, rows[at]!));
  const match = LEVELS.find((one) => images.every((image) => holdsAt(image.match, one))) ?? 'none';
  const holds = holdsAt(match, level);
  const loading = holds ? loadingWarnings(pairs, level, options.strict) : [];
  const target = holds ? LEVELS[LEVELS.indexOf(match as Level) - 1] : level;

  const session = new Session(readings, resolveLimits(options.limits), options.signal);
  const found: (PairDifferences | undefined)[] = [];
  for (const [at, pair] of pairs.entries()) {
    const differs = target && !holdsAt(images[at]!.match, target);
    found.push(differs ? await explainPair(pair, rows[at]!, target, session) : undefined);
  }
  const drafts = found.flatMap((own, at) => own?.drafts.map((draft): Placed => [at, draft]) ?? []);
  const { listed, causes, differences } = listDifferences(holds ? [] : drafts, options.all);
  const result: Comparison = {
    match,
    level,
    holds,
    ...both((side) => ({ label: readings[side].label, format: readings[side].format })),
    ...normalExclusions(options),
    images: images.map((image, at) => ({ ...image, packages: found[at]?.packages ?? [] })),
    manifests: diffManifests(readings, pairs),
    causes,
    differences,
    ...(holds && target && { next: summariseNext(target, drafts) }),
    ...(await noiseFields(pairs, holds ? [] : found, options)),
    warnings: [],
  };
  const more = await useContent(result, listed, holds ? [] : drafts, session, options);
  // After the diffs, which must not lose any of the read budget to this.
  if (!holds && isTreeLevel(level)) {
    const accept = await (await import('./accept-flags.js')).findAcceptFlags(found, level, session);
    if (accept) result.accept = accept;
  }
  const source = openedSource ?? (await openSource(options));
  if (source)
    more.push(...(await import('./source-lines.js')).addSourceLines(result.differences, pairs, source));
  result.warnings = [
    ...new Set([
      ...SIDES.flatMap((side) => warningsOf(readings[side])),
      ...loading,
      ...session.warnings,
      ...more,
    ]),
  ];
  return result;
}

/** Checks two inputs, and says at which level they agree and why not above it. `a` and `b` are IMAGE arguments. */
export async function compare(a: string, b: string, options: CompareOptions = {}): Promise<Comparison> {
  const { level = DEFAULT_LEVEL } = options;
  if (!LEVELS.includes(level))
    throw new DscError('usage', `${level} is not a level`, `Give one of ${LEVELS.join(', ')}.`);
  refuseLevelWithoutFiles(options);
  if (options.extract !== undefined) await assertEmpty(options.extract);
  const source = await openSource(options);
  const readings = await readSoundPair(a, b, options);
  try {
    const empty = readings.find(({ images }) => images.length === 0);
    if (empty)
      throw new DscError(
        'not-an-image',
        `${empty.label} contains no image`,
        'Give an input that contains an image.',
      );
    return await compareReadings({ a: readings[0], b: readings[1] }, options, source);
  } finally {
    await Promise.all(readings.map((reading) => reading.close()));
  }
}
