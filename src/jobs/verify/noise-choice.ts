// The lock file and the text of an expected digest say whether noise is ignored. The flag counts only without them.
import { viewOf } from '../../image/noise-free/views.js';
import type { ImageContent } from '../../image/result.js';
import { ignoresNoise } from '../../image/tree/digests.js';
import { DEFAULT_LEVEL, isTreeLevel, type Level, type NoiseOptions } from '../../image/tree/levels.js';
import type { LockChecker } from './against-lock.js';
import type { Check } from './combine.js';

interface References {
  options: NoiseOptions & { level?: Level };
  expected: string[];
  lock?: LockChecker;
}

/** The image as the report shows it: without noise if any check ignores it. */
export function reportedView(image: ImageContent, { options, expected, lock }: References): ImageContent {
  const byLock = lock?.ignoresNoise(image);
  const choices = [
    ...expected.map(ignoresNoise),
    ...(byLock === undefined ? [] : [byLock && isTreeLevel(options.level ?? DEFAULT_LEVEL)]),
  ];
  return viewOf(image, choices.length > 0 ? choices.includes(true) : Boolean(options.ignoreNoise));
}

export function checkNoiseFlag(image: ImageContent, references: References): Check | undefined {
  if (!references.options.ignoreNoise || reportedView(image, references).noise) return undefined;
  const cause = references.lock
    ? 'the build was recorded without it. Record it again with `dsc record --ignore-noise`'
    : 'the expected digest was made without it. Make one with `dsc digest --ignore-noise`';
  return { warnings: [`--ignore-noise has no effect: ${cause}`] };
}
