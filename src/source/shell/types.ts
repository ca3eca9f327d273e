// What reading a script gives, and what the reader may ask about the place where the script runs.
import type { SimpleCommand } from './syntax.js';

/** An empty string for a variable that is known to be unset or empty. Undefined if its value is not known. */
export type Lookup = (name: string) => string | undefined;

/** One program that a script starts. */
export interface Command {
  /** Without its directory. On Windows it is in lower case, and without `.exe`. */
  program: string;
  args: string[];
  /** The value of a variable as this program sees it. Undefined if it is not known to be set. */
  variable: Lookup;
  /** The working directory. It can contain `UNKNOWN`. */
  cwd: string;
  /** False in a branch that may or may not run. Commands in a branch that surely does not run are left out. */
  certain: boolean;
  /** The files that its standard output is sent to. */
  outputs: string[];
  /** Whether its output goes into a pipe or a substitution. */
  captured: boolean;
  /** The commands whose output reaches it: through a pipe, a substitution or a variable. */
  takes: Command[];
  /** Of an interpreter: those of `takes` whose output it runs as code. */
  runs: Command[];
  /** Whether it only starts code that was read too, as `sh -c` does. That code's commands follow it. */
  followed: boolean;
  /** Its place in the script, with that of each word. Absent inside `sh -c`, `eval` or another file. */
  node?: SimpleCommand;
}

/** Each function answers undefined for what it does not know. Paths are absolute. */
export interface Surroundings {
  cwd?: string;
  /** Whether the script is for cmd or PowerShell. */
  windows?: boolean;
  readFile?: (path: string) => string | undefined;
  exists?: (path: string) => boolean | undefined;
  /** What a command prints, such as `uname -m`. */
  outputOf?: (command: Command) => string | undefined;
}

const MOST_SOURCES = 16;

/** Commands with those that they take in turn. The list is cut, so that a very long pipeline stays cheap. */
export function withSources(commands: Command[]): Command[] {
  const nearest = commands.slice(-MOST_SOURCES);
  return [...new Set(nearest.flatMap((command) => [...command.takes, command]))].slice(-MOST_SOURCES);
}
