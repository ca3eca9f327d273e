import type { CompareOptions, Comparison } from '../compare/index.js';
import type { Recording, RecordOptions } from '../verify/index.js';

export const BUILDER_NAMES = ['docker', 'podman', 'buildah'] as const;
export type BuilderName = (typeof BUILDER_NAMES)[number];

/** What may be varied between the builds, beyond the path, the file times and the clock. */
export const VARIATIONS = ['umask'] as const;
export type Variation = (typeof VARIATIONS)[number];

export interface RebuildOptions extends Omit<CompareOptions, 'platform'> {
  /** Default: the first on PATH that answers. */
  builder?: BuilderName;
  /** Given to the builder's `build` as they are. */
  builderArgs?: string[];
  vary?: Variation[];
  /** A released image, in any IMAGE spelling. It takes the place of the first build. */
  against?: string;
  /** Writes the lock if the images agree. */
  record?: Pick<RecordOptions, 'lock' | 'name' | 'update' | 'strict'>;
  /** Told of each build as it starts and, where the job fails, of the warnings that no result will carry. */
  onStatus?: (message: string) => void;
  /** Told of each line that the builder prints. */
  onOutput?: (line: string) => void;
}

/** A is the first build or the released image, and B the rebuild. */
export interface Rebuild extends Comparison {
  builder: BuilderName;
  /** 1 with `against`. */
  builds: 1 | 2;
  vary: Variation[];
  /** With `record`, where the images agree. Its `outcome` says whether the lock took them. */
  recording?: Recording;
}
