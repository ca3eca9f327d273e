import type { CompareOptions, Comparison } from '../compare/index.js';
import type { Recording, RecordOptions } from '../verify/index.js';

export const BUILDER_NAMES = ['docker', 'podman', 'buildah'] as const;
export type BuilderName = (typeof BUILDER_NAMES)[number];

/** What may be varied between the builds, beyond the path, the file times and the clock. */
export const VARIATIONS = ['umask'] as const;
export type Variation = (typeof VARIATIONS)[number];

export interface RebuildOptions extends Omit<CompareOptions, 'platform'> {
  /** Default: the first on PATH that responds. */
  builder?: BuilderName;
  /** Passed unchanged to the builder's `build` command. */
  builderArgs?: string[];
  vary?: Variation[];
  /** A released image, in any form that IMAGE accepts. It replaces the first build. */
  against?: string;
  /** Writes the lock file if the images match. */
  record?: Pick<RecordOptions, 'lock' | 'name' | 'update' | 'strict'>;
  /** Called when each build starts. If the job fails, it is also called with each warning. */
  onStatus?: (message: string) => void;
  /** Called with each line that the builder prints. */
  onOutput?: (line: string) => void;
}

/** A is the first build or the released image, and B the rebuild. */
export interface Rebuild extends Comparison {
  builder: BuilderName;
  /** 1 with `against`. */
  builds: 1 | 2;
  vary: Variation[];
  /** Present with `record`, if the images match. Its `outcome` says whether the lock file was written. */
  recording?: Recording;
}
