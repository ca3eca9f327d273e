/** Strictest first. Each level implies all those after it. */
export const LEVELS = ['exact', 'layers', 'content', 'runtime', 'rootfs'] as const;

export type Level = (typeof LEVELS)[number];
export type Digests = Record<Level, string>;

export const DEFAULT_LEVEL: Level = 'content';

/** Parts of an image that are left out of the levels that can leave them out. */
export interface Exclusions {
  /** Patterns of paths, anchored at the root. They affect `content`, `runtime` and `rootfs`. */
  exclude?: string[];
  /** Label keys. They affect `layers`, `content` and `runtime`. */
  excludeLabel?: string[];
}
