// The command line: parses flags, runs a job, prints its report and sets the exit code. Only this folder prints or exits.
import yargs, { type Argv } from 'yargs';
import { DscError, messageOf } from '../base/errors.js';
import { VERSION } from '../base/version.js';
import { EXIT } from './define-command.js';
import { COMPLETE } from './commands/completion.js';
import { COMMANDS } from './commands/index.js';
import { tuneEngine } from './engine.js';
import { interruptedExit } from './interrupt.js';
import { clearProgress } from './progress.js';
import { print, printError, widthOf } from './terminal.js';

const EXIT_CODES =
  'Exit codes: 0 passed, 1 failed, 2 error (no answer), 3 the lock file has no record of this source.';

// yargs drops a lone `-`, takes `-:NAME` for a flag, and a path named `help` for a request, with exit code 0.
// No argument can contain a NUL, so one in front hides them.
const HIDE = '\0';

const hidden = (word: string): string => (/^(-:|-$|help$)/.test(word) ? HIDE + word : word);

function restoreHidden(args: Record<string, unknown>): void {
  const restore = (value: unknown): unknown => (typeof value === 'string' ? value.replace(HIDE, '') : value);
  for (const [key, value] of Object.entries(args)) {
    args[key] = Array.isArray(value) ? value.map(restore) : restore(value);
  }
}

/** Parses, and returns what yargs would have printed. */
async function outputOf(parser: Argv, words: string[]): Promise<string> {
  let text = '';
  await parser.parseAsync(words, {}, (_error, _args, output) => {
    text = output;
  });
  return text;
}

/** Prints the commands, flags or values that start with the last word. Where a file name is expected, it prints none. */
async function complete(parser: Argv, words: string[]): Promise<number> {
  const last = words.at(-1) ?? '';
  // For zsh, yargs adds a colon and a description.
  const offered = (await outputOf(parser, [COMPLETE, 'dsc', ...words])).replace(/:.*/g, '').split('\n');
  // yargs also offers one-letter aliases, as `--o`.
  const shape = last.startsWith('-') ? /^--../ : /^[^-]/;
  const found = offered.filter((word) => shape.test(word) && word.startsWith(last));
  await print(found.map((word) => `${word}\n`).join(''));
  return found.length > 0 ? EXIT.passed : EXIT.failed;
}

async function run(argv: string[], beforeJob: () => void): Promise<number> {
  let job: (() => Promise<number>) | undefined;
  const parser = yargs()
    .scriptName('dsc')
    .locale('en')
    .usage(
      'Tells whether a container build is reproducible and, when it is not, why.\n\nUsage: dsc <command>',
    )
    .parserConfiguration({
      'dot-notation': false,
      'greedy-arrays': false,
      'parse-numbers': false,
      'parse-positional-numbers': false,
      'populate--': true,
      'boolean-negation': false,
    })
    .strict()
    .recommendCommands()
    .demandCommand(1, 'no command is given')
    .version(VERSION)
    .alias({ version: 'V', help: 'h' })
    .epilogue(EXIT_CODES)
    .fail((message: string | null, error: Error | undefined) => {
      if (error instanceof DscError) throw error;
      const name = COMMANDS.map(({ usage }) => usage.split(' ')[0]).find((word) => word === argv[0]);
      const cause = (message ?? messageOf(error)).replace(/\s+/g, ' ').replace(/\0|\\u0000/g, '');
      throw new DscError('usage', cause, `See \`dsc ${name ? `${name} ` : ''}--help\`.`);
    });
  for (const { usage, aliases = [], summary, options, run } of COMMANDS) {
    parser.command(
      [usage, ...aliases],
      summary,
      (own) => options(own.group([], 'Positionals:').group([], 'Options:')),
      (args) => {
        restoreHidden(args);
        job = () => run(args);
      },
    );
  }
  if (argv[0] === COMPLETE) return complete(parser, argv.slice(1));
  // yargs lays out its help on every run, and wrapping is the slow part.
  const wantsHelp = argv.some((word) => word === '-h' || word === '--help');
  parser.wrap(wantsHelp ? Math.min(110, widthOf(process.stdout) ?? 110) : null);
  const help = await outputOf(parser, argv.map(hidden));
  if (job) {
    beforeJob();
    return job();
  }
  await print(`${help}\n`);
  return EXIT.passed;
}

export async function main(argv: string[], beforeJob = tuneEngine): Promise<void> {
  // Node's own exit code for a crash is 1, which here would mean "different".
  process.exitCode = EXIT.noAnswer;
  process.on('uncaughtException', (error) => {
    printError(error);
    process.exit(EXIT.noAnswer);
  });
  try {
    const bare = argv.length === 0;
    const code = await run(bare || argv[0] === 'help' ? [...argv.slice(1), '--help'] : argv, beforeJob);
    // `dsc $EMPTY` in a script must not pass for a successful check.
    process.exitCode = interruptedExit() ?? (bare ? EXIT.noAnswer : code);
  } catch (error) {
    printError(interruptedExit() ? new DscError('interrupted', 'interrupted') : error);
    process.exitCode = interruptedExit() ?? EXIT.noAnswer;
  }
  clearProgress();
  // All output is written by then, and freeing the memory would only cost time.
  process.once('beforeExit', () => process.exit());
}
