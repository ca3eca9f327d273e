import type { Remedy } from './remedy.js';

/** `proved`: the bytes show it. `likely`: the path or the place suggests it. */
export type Certainty = 'unexplained' | 'likely' | 'proved';

/**
 * When a rebuild changes the files of a cause.
 *
 * - `always`: every time, unless the file is empty.
 * - `without-epoch`: every time, unless SOURCE_DATE_EPOCH is set.
 * - `sometimes`: with another host, another tool or another state of a repository.
 * - `with-inputs`: only when the installed packages or the sources change.
 * - `by-content`: only the bytes tell, so the path alone says nothing.
 */
export type Varies = 'always' | 'without-epoch' | 'sometimes' | 'with-inputs' | 'by-content';

export type LeftoverKind = 'log' | 'cache' | 'index' | 'backup' | 'state';

/** Files that `--ignore-noise` leaves out and `--strip-noise` deletes. SPEC.md gives the reason for each. */
export interface LeftoverRule {
  /** The noise set that added the rule. A released set never changes. */
  set: 1;
  kind: LeftoverKind;
  /** A tool may run or install what such a file contains. */
  holdsCode?: true;
  /** In the syntax of path-pattern.ts. Each starts at the root or in a home directory, never at any depth. */
  paths: string[];
}

/** A command that leaves the files of a cause behind. */
export interface CommandRule {
  /** The name of the program, without its directory. */
  program: RegExp;
  /** Each of these has to match one of the arguments. */
  args?: RegExp[];
  /** Nothing is left behind if this matches an argument. */
  unlessArg?: RegExp;
  /** Nothing is left behind if one of these variables is set. */
  unlessSet?: string[];
  /** Finds the file that FILE in `writes` stands for, as its first group. It sees each argument after a line end. */
  output?: RegExp;
  /** What it writes. A path that starts with neither `/` nor `~/` is in the working directory. */
  writes: string[];
  /** Where this command needs another remedy than the cause's usual one. */
  remedy?: Remedy;
}

/** A file that the build wrote, or a member of an archive. */
export interface WrittenFile {
  name: string;
  bytes: Buffer;
  /** Whether a time, in seconds since 1970, is close to that of the build. */
  isBuildTime(seconds: number): boolean;
}

/** One cause, as the catalogue describes it. Its key there is the `cause` of compare and the `rule` of audit. */
export interface Entry {
  title: string;
  /** Default: `likely`. */
  certainty?: Certainty;
  /** Why the files change. */
  reason?: string;
  /** The files that vary, in the syntax of path-pattern.ts. A directory stands for all that is in it. */
  paths?: string[];
  /** Files that `paths` match, but that never vary. */
  except?: string[];
  /** Files that do not vary by themselves. If they differ anyway, this is the likely cause. */
  alsoExplains?: string[];
  varies?: Varies;
  /** Files that differ in only some builds. `dsc fix` applies the remedy even if its two builds agreed there. */
  flaky?: string[];
  /** Knows such a file by its content, wherever it is. Returns what it is, as in "a private key". */
  recognize?: (file: WrittenFile) => string | undefined;
  /** Reports never quote these files. */
  secret?: true;
  leftovers?: LeftoverRule[];
  leftBy?: CommandRule[];
  /** Default: remove `paths` at the end of the step that writes them. */
  remedy?: Remedy;
  /** Some of `paths`, for which the two fields are different. */
  special?: { paths: string[]; varies: Varies; remedy: Remedy };
}

export type Entries = Record<string, Entry>;

export interface Cause extends Entry {
  id: string;
  certainty: Certainty;
  remedy: Remedy;
  /** The remedy as Dockerfile text. */
  fix: string;
}
