import type { CompareOptions, Comparison } from '../compare/index.js';
import type { Recording, RecordOptions } from '../verify/index.js';

export const BUILDER_NAMES = ['docker', 'podman', 'buildah'] as const;
export type BuilderName = (typeof BUILDER_NAMES)[number];

/** What may be varied between the builds, beyond the path, the file times and the clock. */
export const VARIATIONS = ['umask', 'cpus', 'hostname'] as const;
export type Variation = (typeof VARIATIONS)[number];

export interface RebuildOptions extends Omit<CompareOptions, 'platform'> {
  /** Default: the first on PATH that responds. */
  builder?: BuilderName;
  /** Passed unchanged to the builder's `build` command. */
  builderArgs?: string[];
  vary?: Variation[];
  /** A released image, in any form that IMAGE accepts. It replaces the first build. */
  against?: string;
  /** False takes no flags from the provenance of `against`. */
  provenance?: boolean;
  /** Writes the lock file if the images match. */
  record?: Pick<RecordOptions, 'lock' | 'name' | 'update' | 'strict'>;
  /** Called when each build starts. If the job fails, it is also called with each warning. */
  onStatus?: (message: string) => void;
  /** Called with each line that the builder prints. */
  onOutput?: (line: string) => void;
}

/** What was learned of how a release was built. Flags are the words of a command line. */
export interface ReleaseFlags {
  /** The mode of its BuildKit provenance. Only `max` has build arguments and labels. */
  provenance: 'max' | 'min' | 'none';
  /** The flags that the rebuild took from the provenance. */
  taken: string[];
  /** What the provenance names and dsc never takes, such as a path or a secret. */
  notTaken: string[];
  /** If the images differ, and without `max`: the flags that the release's config and history imply. */
  suggested: string[];
}

/** A file that is the same in both builds and contains today's date. */
export interface DatedFile {
  path: string;
  /** As the file spells it. */
  date: string;
  /** Counted from 1. */
  layer: number;
  /** In the Dockerfile. */
  line?: number;
  cause: string;
  fix: string;
}

/** A is the first build or the released image, and B the rebuild. */
export interface Rebuild extends Comparison {
  builder: BuilderName;
  /** 1 with `against`. */
  builds: 1 | 2;
  /** Those that were asked for and that the builder allows. */
  vary: Variation[];
  /** The SOURCE_DATE_EPOCH to which dsc had BuildKit rewrite the times of files, for the level `exact` or `layers`. */
  fixedTime?: string;
  /** Present with `against`. */
  release?: ReleaseFlags;
  /** They do not fail the check. Always empty with `against`. */
  datedFiles: DatedFile[];
  /** Present with `record`, if the images match. Its `outcome` says whether the lock file was written. */
  recording?: Recording;
}
