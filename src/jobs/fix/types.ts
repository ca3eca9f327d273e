import type { Comparison, Difference } from '../compare/index.js';
import type { BuilderName, RebuildOptions } from '../rebuild/index.js';
import type { Recording } from '../verify/index.js';

export interface FixOptions extends Omit<RebuildOptions, 'against' | 'source'> {
  /** Replace the Dockerfile with the edited one. */
  write?: boolean;
  /** Build nothing, and make the edits that audit can justify. */
  noBuild?: boolean;
  /** With `noBuild`: an image that was built from this Dockerfile, in any form that IMAGE accepts. */
  image?: string;
  /** Also pin base images by digest, and named packages to the versions in the built image. */
  pin?: boolean;
}

export interface AppliedEdit {
  /** Of the step in the original Dockerfile, counted from 1. */
  line: number;
  /** The ids of the causes that it is for, as in compare and audit. */
  causes: string[];
  /** What it does, in words. */
  description: string;
}

export interface RevertedEdit extends AppliedEdit {
  reason: 'broke-the-build' | 'changed-other-files' | 'did-not-help';
  /** The end of the builder's output, or what else changed. */
  detail?: string;
}

/** What still differs for one cause in one step. */
export interface RemainingCause {
  cause: string;
  title: string;
  /** Of the step in the original Dockerfile that most likely makes the files. */
  line?: number;
  /** Paths without a leading slash, and fields of the config. */
  places: string[];
  /** What a person has to decide or do, as Dockerfile text with comments. */
  decision: string;
}

/** How the final files and config of the fixed image differ from those of the original. */
export type ImageChange = Pick<Difference, 'path' | 'field' | 'change'>;

export interface Fix {
  /** Whether two fresh builds of the edited Dockerfile matched. Always false with `noBuild`. */
  holds: boolean;
  /** The Dockerfile, as messages name it. */
  dockerfile: string;
  /** Absent with `noBuild`. */
  builder?: BuilderName;
  /** How many builds were run. With 0, the edits are unproved. */
  builds: number;
  edits: AppliedEdit[];
  /** Edits that were tried and taken back. */
  reverted: RevertedEdit[];
  remaining: RemainingCause[];
  changes: ImageChange[];
  /** For `git apply`. Empty if there are no edits. */
  patch: string;
  /** Whether the Dockerfile was replaced. */
  written: boolean;
  /** Of the two builds of the edited Dockerfile. */
  comparison?: Comparison;
  /** Present with `record`, if the builds matched. */
  recording?: Recording;
  warnings: string[];
}
