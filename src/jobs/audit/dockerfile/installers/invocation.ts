// Reads a command line as a row of the table describes it.
import { Arguments } from '../../../../source/shell/arguments.js';
import type { Command } from '../../../../source/shell/commands.js';
import { baseName } from '../../../../source/shell/paths.js';
import { listOf, type Installer } from './types.js';

/** Programs whose action is an option, with how to tell it. */
const ACTION_OPTIONS: Record<string, (args: Arguments) => string | undefined> = {
  'pacman yay paru': (args) => {
    if (!args.has('-S', '--sync') || args.has('-c', '-s', '-i', '-l', '-p', '-g')) return '-Q';
    return args.has('-u', '--sysupgrade') ? '-Su' : '-S';
  },
  'nix-channel': (args) => (args.has('--update') ? '--update' : undefined),
};

/** The tool that a command really starts: `pip` for `python3 -m pip` and `pip3.12`, `composer` for `php composer.phar`. */
export function toolOf(command: Command): Command {
  let { program, args } = command;
  const module = /^(?:python[\d.]*|py|pypy3?)$/.test(program) ? args.indexOf('-m') : -1;
  const phar = /^php[\d.]*$/.test(program) ? args.findIndex((word) => /composer(?:\.phar)?$/.test(word)) : -1;
  if (module >= 0) [program = program, ...args] = args.slice(module + 1);
  else if (phar >= 0) [program, args] = [baseName(args[phar]!), args.slice(phar + 1)];
  else if (program === 'corepack' && /^(?:yarn|pnpm|npm)$/.test(args[0] ?? ''))
    [program = '', ...args] = args;
  // `cargo +nightly install`.
  if (program === 'cargo' && args[0]?.startsWith('+')) args = args.slice(1);
  return {
    ...command,
    program: program.replace(/^(pip|gem|bundle|pecl|luarocks)-?[\d.]+$|\.phar$/, '$1'),
    args,
  };
}

type Row = Pick<
  Installer,
  'programs' | 'installs' | 'upgrades' | 'valued' | 'singleDash' | 'packageOptions' | 'versionOptions'
>;

export interface Invocation {
  /** The program with its subcommand, as in `apt-get install`. */
  name: string;
  upgrades: boolean;
  /** What follows the subcommand. */
  operands: string[];
  options: Arguments;
}

/** Undefined if the command neither installs nor upgrades. */
export function invocationOf({ program, args }: Command, row: Row): Invocation | undefined {
  if (!listOf(row.programs).includes(program)) return undefined;
  const long = (word: string): string =>
    word.replace(/^--?([a-z][\w-]+)/i, (_, name: string) => `--${name.toLowerCase()}`);
  // What follows `--` is for a compiler, as in `gem install pg -- --with-pg-config FILE`.
  const own = program === 'gem' && args.includes('--') ? args.slice(0, args.indexOf('--')) : args;
  const valued = [row.valued, row.packageOptions, row.versionOptions].flatMap((list) => listOf(list));
  const options = new Arguments(row.singleDash ? own.map(long) : own, valued);
  const action = ACTION_OPTIONS[row.programs]?.(options);
  const words = action ? [action, ...options.operands] : options.operands;
  for (const kind of ['installs', 'upgrades'] as const) {
    for (const subcommand of row[kind]?.split(', ') ?? []) {
      const names = subcommand === '-' ? [] : subcommand.split(' ');
      if (names.some((name, at) => words[at] !== name)) continue;
      const name = [program, ...names].join(' ');
      return { name, upgrades: kind === 'upgrades', operands: words.slice(names.length), options };
    }
  }
  return undefined;
}
