import type { PackageDrift } from '../../../image/packages/manager.js';
import type { Certainty } from '../../../noise/causes.js';

/** Where in the build something was made. Every part is absent if it cannot be told. */
export interface MadeBy {
  /** Counted from 1. */
  layer?: number;
  /** In the Dockerfile. After `COPY --from`, it is the line in the other stage that most likely made the file. */
  line?: number;
  /** The instruction on that line, or else the layer's step from the image's history. */
  step?: string;
}

/** `a` is the recorded version, and `b` is the one in this image. */
export interface PackageChange extends PackageDrift, MadeBy {
  /** Whether it came with the base image. */
  inBase: boolean;
}

export interface FileChange extends MadeBy {
  /** Without a leading slash. Empty for the root directory. */
  path: string;
  /** Set if the lock file has one line for this directory, so that the files in it cannot be named. */
  folded?: true;
  change: 'added' | 'removed' | 'changed';
  /** Set if only a version that a later layer overwrote or deleted differs. */
  hidden?: true;
  /** What else is known, in words, such as `mode 644 -> 664`. */
  detail?: string;
}

/** The changes that have one cause. */
export interface ChangeGroup {
  cause: string;
  certainty: Certainty;
  title: string;
  /** Dockerfile text, as in the result of compare. */
  fixes: string[];
  /** For a base image that changed: the FROM that names it. */
  from?: MadeBy;
  packages: PackageChange[];
  /** The first 1,000. */
  files: FileChange[];
  fileCount: number;
}
