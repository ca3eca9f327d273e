// With `ignoreNoise`: the files that differ, but only as noise.
import { toText } from '../../base/bytes.js';
import { both, SIDES, type Both } from '../../base/sides.js';
import { mergeNoise } from '../../image/noise-free/ignored-noise.js';
import { withNoise } from '../../image/noise-free/views.js';
import type { ImageContent } from '../../image/result.js';
import type { Level } from '../../image/tree/levels.js';
import { byImportance, CAUSES, type Cause, type CauseId } from '../../noise/causes.js';
import { leftoverOf } from '../../noise/leftovers.js';
import { stampAt } from '../../noise/stamps/index.js';
import { diffFiles, type FileDifference } from './files.js';
import { append } from './lists.js';
import type { Pair } from './match-images.js';
import type { Comparison, IgnoredDifferences } from './types.js';

const MAX_PATHS = 100;

export type IgnoredFiles = Map<FileDifference, Cause>;

function noiseCause({ path, a, b }: FileDifference): Cause | undefined {
  const [id] = [a, b].flatMap(
    (node) => (node && (leftoverOf(path, node)?.id ?? stampAt(path, node)?.cause)) ?? [],
  );
  return id === undefined ? undefined : CAUSES[id as CauseId];
}

/** `images` are noise-free, and `remaining` are their differences. */
export function findIgnoredFiles(
  images: Both<ImageContent>,
  remaining: FileDifference[],
  level: Level,
): IgnoredFiles {
  const originals = both((side) => withNoise(images[side]));
  const ignored: IgnoredFiles = new Map();
  if (originals.a.digests[level] === originals.b.digests[level]) return ignored;
  const reported = new Set(remaining.map(({ path }) => path));
  for (const file of diffFiles(originals, level === 'content').files) {
    const cause = reported.has(file.path) ? undefined : noiseCause(file);
    if (cause) ignored.set(file, cause);
  }
  return ignored;
}

function ignoredByCause(ignored: IgnoredFiles[], all: boolean): IgnoredDifferences[] {
  const byCause = new Map<Cause, string[]>();
  for (const [{ path }, cause] of ignored.flatMap((files) => [...files])) append(byCause, cause, path);
  return [...byCause]
    .sort(([one], [two]) => byImportance(one, two))
    .map(([{ id, title }, repeated]) => {
      const paths = [...new Set(repeated)];
      return {
        cause: id,
        title,
        count: paths.length,
        paths: paths.slice(0, all ? Infinity : MAX_PATHS).map(toText),
      };
    });
}

/** `known` has what `findIgnoredFiles` gave for the pairs that differ. */
export function describeIgnored(
  pairs: Pair[],
  known: ({ ignored?: IgnoredFiles } | undefined)[],
  level: Level,
  all = false,
): Pick<Comparison, 'noise' | 'ignored'> {
  const bySide = SIDES.map((side) => mergeNoise(pairs.map((pair) => pair[side]?.noise?.ignored)));
  const files = pairs.flatMap(({ a, b }, at) =>
    a && b ? [known[at]?.ignored ?? findIgnoredFiles({ a, b }, [], level)] : [],
  );
  return { noise: mergeNoise(bySide, Math.max), ignored: ignoredByCause(files, all) };
}
