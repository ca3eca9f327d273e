import type { ArgumentsCamelCase, Argv } from 'yargs';

export const EXIT = { passed: 0, failed: 1, noAnswer: 2, unrecorded: 3 } as const;

/**
 * One command. `run` returns the exit code, and loads its job with `import()`, so that no command pays for
 * another's code at start-up.
 */
export interface Command<Options> {
  /** As yargs spells it: `verify <image>`. */
  usage: string;
  aliases?: string[];
  summary: string;
  options: (parser: Argv) => Argv<Options>;
  run: (args: ArgumentsCamelCase<Options>) => Promise<number>;
}

export function defineCommand<Options>(command: Command<Options>): Command<unknown> {
  return command as unknown as Command<unknown>;
}
