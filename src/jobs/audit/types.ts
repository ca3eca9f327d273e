import type { Level, NoiseOptions } from '../../image/tree/levels.js';
import type { ReadOptions } from '../../image/read.js';
import type { Remedy } from '../../noise/remedy.js';
import type { LineChange } from '../../source/edit/types.js';
import type { SourceRecipe } from '../../source/recipe.js';

/** Most severe first. `error`: a rebuild will differ, now or in time. `warning`: it may. `info`: not at the level asked for. */
export const SEVERITIES = ['error', 'warning', 'info'] as const;
export type Severity = (typeof SEVERITIES)[number];

export interface AuditInput {
  /** An image, in any form that the command line takes. */
  image?: string;
  source?: SourceRecipe;
}

export interface AuditOptions extends Omit<ReadOptions, 'keep'>, NoiseOptions {
  /** The level at which rebuilds must agree. Default: `content`. */
  level?: Level;
  /** The lowest severity that fails the audit. Default: `error`. */
  failOn?: Severity | 'never';
  /** Rule ids. */
  ignoreRules?: string[];
  /** Whether to work out `Audit.edits`. */
  suggestEdits?: boolean;
}

/** It has a `line`, a `path` or a `field`. */
export interface Finding {
  rule: string;
  severity: Severity;
  message: string;
  /** Dockerfile text. `...` stands for the step's own words, and text that is not an instruction is a comment. */
  fix: string;
  /** The fix as data, where the rule is a cause that compare also names. */
  remedy?: Remedy;
  /** The Dockerfile's instruction: the one at fault, or the one that made the file. */
  line?: number;
  endLine?: number;
  /** Of a finding in an image: its index into `Audit.images`. */
  image?: number;
  path?: string;
  /** Of the config, such as `config.Labels.build-date`. */
  field?: string;
  /** Counted from 1. */
  layer?: number;
  step?: string;
  /** Of a file that `COPY --from` brought: the step that most likely made it, and its path in that stage. */
  madeBy?: { line: number; path: string };
  /** The packages without a version, as the command names them. */
  packages?: string[];
  /** The files that the Dockerfile's step is expected to leave. `*` is a wildcard. */
  paths?: string[];
}

/** Fixes the findings of one rule on one line. It was not built, and is meant to be applied alone. */
export interface SuggestedEdit {
  rule: string;
  line: number;
  changes: LineChange[];
}

/** The programs that the RUN steps start. */
export interface AuditedCommands {
  total: number;
  /** Those whose effect dsc does not know, such as `make`. They may fetch or write anything. */
  notUnderstood: { line: number; program: string }[];
}

export interface AuditedImage {
  names: string[];
  platform: string;
  id: string;
  /** At the level of the audit. */
  digest: string;
  layers: number;
  /** How many of them belong to the base image. */
  baseLayers: number;
  /** `used`: the image shows that it was built with this value. Otherwise a rebuild with it should give the same times. */
  sourceDateEpoch?: { value: number; used: boolean };
}

export interface Audit {
  /** False if a finding is at least as severe as `failOn`. */
  holds: boolean;
  level: Level;
  failOn: Severity | 'never';
  /** What was audited, as messages name it. */
  dockerfile?: string;
  input?: string;
  images: AuditedImage[];
  /** Absent without a Dockerfile. */
  commands?: AuditedCommands;
  /** What the Dockerfile's author can fix, most severe first. */
  findings: Finding[];
  /** With `suggestEdits` and a Dockerfile: the edits that are safe without a build. */
  edits?: SuggestedEdit[];
  /** What came with the base image. It stays the same while the base is pinned, and never fails the audit. */
  inherited: Finding[];
  /** How many findings were turned off. */
  ignored: number;
  exclude: string[];
  excludeLabel: string[];
  /** Set if logs, caches and time stamps did not count. */
  ignoreNoise?: true;
  /** What could not be looked at. */
  warnings: string[];
}
