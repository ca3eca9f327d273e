import type { Value, Variable } from '../dockerfile/expand.js';
import type { Dockerfile, Instruction } from '../dockerfile/syntax.js';
import type { Builder } from '../recipe.js';
import type { Platform } from './platform.js';

/** The build context, or one that `--build-context` names. */
export interface LocalContext {
  /** Empty for the build context itself. */
  name: string;
  path: string;
}

/** Where a FROM, a `--from` or a remote ADD gets its files. `given` is the `--build-context` that says so. */
export type Origin =
  | { kind: 'scratch' }
  | { kind: 'stage'; index: number }
  | { kind: 'directory'; context: LocalContext }
  | { kind: 'image'; reference: string; pinned: boolean; given?: string }
  | { kind: 'url'; url: string; pinned: boolean; given?: string }
  | { kind: 'layout'; context: LocalContext; pinned: boolean; given: string };

/** One thing that a step takes from a directory on this machine. */
export interface Read {
  context: LocalContext;
  /**
   * Only `copy` and `parents` know wildcards, and no ignore file applies to `extra`. `all` is the whole
   * context, and `path` then only says why.
   */
  how: 'copy' | 'parents' | 'mount' | 'extra' | 'all';
  path: Value;
  /** The patterns of `--exclude`. */
  exclude: string[];
}

/** An instruction as one stage runs it. */
export interface Step {
  instruction: Instruction;
  /** Whether the parent stage's ONBUILD put it here. */
  triggered: boolean;
  /** `instruction.words`, expanded where builders expand them. An ARG's are its names. */
  words: Value[];
  /** `--chown`, `--chmod`, `--checksum` and `--platform`, expanded. */
  flags: Map<string, Value>;
  /** The bodies of the heredocs of COPY and ADD, expanded. */
  heredocs: Value[];
  /** Of an ARG: the value of each name. */
  values?: Variable[];
  /** Of an ARG: the names whose default depends on an earlier word of the same line. */
  sameLine?: string[];
  origins: Origin[];
  reads: Read[];
  /** Covers the instruction and the arguments that it takes in, but not the files that it reads. */
  definition: string;
}

export interface Stage {
  /** Among all the stages of the file, from 0. */
  index: number;
  /** In lower case. Empty if it has none. */
  name: string;
  base: Origin;
  /** Its FROM comes first. */
  steps: Step[];
}

/** What a build would do, as far as the Dockerfile and the recipe tell. */
export interface Plan {
  /** The Dockerfile as messages name it. */
  file: string;
  dockerfile: Dockerfile;
  builder: Builder;
  platform: Platform;
  syntax?: string;
  /** True if `syntax` is a frontend that dsc does not know. The plan is then one step, which reads everything. */
  foreign: boolean;
  /** Those that the target needs, in the file's order. The target is the last. */
  stages: Stage[];
  /** The arguments that act without being declared, by name, each with the hash of its binding. */
  settings: [name: string, binding: string][];
  /** The arguments whose default uses an earlier one of the same ARG, and which builders therefore set differently. */
  sameLineArguments: { line: number; name: string }[];
}
