import { DscError } from '../../base/errors.js';
import { resolveLimits } from '../../base/limits.js';
import { shorten } from '../../base/words.js';
import { refuseUnproven } from '../../image/fingerprint/check.js';
import { holdsAt } from '../../image/tree/digests.js';
import { normalExclusions } from '../../image/tree/exclusions.js';
import { DEFAULT_LEVEL, LEVELS, type Level } from '../../image/tree/levels.js';
import { readSoundPair } from '../../image/read.js';
import type { Source } from '../../source/source.js';
import type { Reading } from '../../image/result.js';
import { byImportance, CAUSES, type Cause } from '../../noise/causes.js';
import { fixText } from '../../noise/fix-text.js';
import type { Draft } from './draft.js';
import { assertEmpty, extractFiles } from './extract.js';
import type { FileDifference } from './files.js';
import { alignLayers, type LayerRow } from './layers.js';
import { summarisePair } from './image-pair.js';
import { diffManifests } from './manifests/index.js';
import { append } from './lists.js';
import { diffPair } from './diff-images.js';
import { pairImages, type Pair } from './match-images.js';
import { diffFingerprints, loadingDifferences } from './runtimes.js';
import { Session } from './session.js';
import { both, changeOf, SIDES } from '../../base/sides.js';
import type { Both, CauseCount, CompareOptions, Comparison, Difference } from './types.js';

const MAX_LISTED_PER_CAUSE = 100_000;
const MAX_NEXT_FIXES = 3;

/** A draft, with the index of its image pair. */
type Placed = [image: number, draft: Draft];

function missingImage({ a, b }: Pair): Draft {
  const { platform, names } = (a ?? b)!;
  const detail = `${platform}${names[0] ? ` (${shorten(names[0], 200)})` : ''} is only in ${a ? 'A' : 'B'}`;
  const describe: Draft['describe'] = () => ({
    field: 'platform',
    change: changeOf(a, b),
    [a ? 'a' : 'b']: platform,
    detail,
  });
  return { cause: CAUSES['missing-image'], describe };
}

/** Why a pair does not agree at `level`. */
async function explainPair(
  { a, b }: Pair,
  rows: LayerRow[],
  level: Level,
  session: Session,
): ReturnType<typeof diffPair> {
  if (!a || !b) return { drafts: [missingImage({ a, b })], packages: [] };
  // A difference in the digests usually changes the fingerprint too, and says more.
  if (a.digests[level] !== b.digests[level]) return diffPair({ a, b }, rows, level, session);
  return { drafts: diffFingerprints({ a, b }, level), packages: [] };
}

/** For images that agree: what some runtime still loads differently. */
function loadingWarnings(pairs: Pair[], level: Level, strict?: boolean): string[] {
  const warnings = pairs.flatMap(({ a, b }) => loadingDifferences({ a: a!, b: b! }, level));
  if (strict)
    refuseUnproven(warnings, 'Save both images with the same tool and format, or leave out --strict.');
  return warnings;
}

function byCause(drafts: Placed[]): [Cause, Placed[]][] {
  const groups = new Map<Cause, Placed[]>();
  for (const placed of drafts) append(groups, placed[1].cause, placed);
  return [...groups].sort(([one], [two]) => byImportance(one, two));
}

function countOf([{ id, certainty, title }, drafts]: [Cause, Placed[]]): CauseCount {
  return { cause: id, certainty, title, count: drafts.length };
}

const fixOf = ({ cause, remedy, fix }: Draft): string => (remedy ? fixText(remedy) : (fix ?? cause.fix));

function finish([image, draft]: Placed): Difference {
  const { cause, remedy, describe } = draft;
  return {
    image,
    ...describe(),
    cause: cause.id,
    certainty: cause.certainty,
    fix: fixOf(draft),
    ...(remedy && { remedy }),
  };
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

/** As `compare`, for inputs that are read already, with the same exclusions as in `options`. They stay open. */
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
  const drafts: Placed[] = [];
  for (const [at, { a, b }] of pairs.entries()) {
    if (!target || holdsAt(images[at]!.match, target)) continue;
    const found = await explainPair({ a, b }, rows[at]!, target, session);
    for (const draft of found.drafts) drafts.push([at, draft]);
    images[at]!.packages = found.packages;
  }
  const groups = byCause(drafts);
  const failing = holds ? [] : groups;
  const listed = failing.flatMap(([, own]) => (options.all ? own : own.slice(0, MAX_LISTED_PER_CAUSE)));
  const fixes = new Set(groups.slice(0, MAX_NEXT_FIXES).map(([, [first]]) => fixOf(first![1])));
  const result: Comparison = {
    match,
    level,
    holds,
    ...both((side) => ({ label: readings[side].label, format: readings[side].format })),
    ...normalExclusions(options),
    images,
    manifests: diffManifests(readings, pairs),
    causes: failing.map(countOf),
    differences: listed.map(finish),
    ...(holds &&
      target && { next: { level: target, causes: groups.map(countOf), fix: [...fixes].join('\n') } }),
    warnings: [],
  };
  const more = await useContent(result, listed, holds ? [] : drafts, session, options);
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
