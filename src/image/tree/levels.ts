/** Strictest first. Each level implies all those after it. */
export const LEVELS = ['exact', 'layers', 'content', 'runtime', 'rootfs'] as const;

export type Level = (typeof LEVELS)[number];
export type Digests = Record<Level, string>;

export const DEFAULT_LEVEL: Level = 'content';

/** The number of the set of rules that `--ignore-noise` applies. A released set never changes. */
export const NOISE_SET = 1;

/** Whether a level is about the files in the layers. Only these can leave out paths or noise. */
export const isTreeLevel = (level: Level): boolean => level !== 'exact' && level !== 'layers';

/** Parts of an image that are left out of the levels that can leave them out. */
export interface Exclusions {
  /** Patterns of paths, anchored at the root. They affect `content`, `runtime` and `rootfs`. */
  exclude?: string[];
  /** Label keys. They affect `layers`, `content` and `runtime`. */
  excludeLabel?: string[];
}

export interface NoiseOptions {
  /** Leave logs, caches and the time stamps inside files out of the `content`, `runtime` and `rootfs` digests. */
  ignoreNoise?: boolean;
}
