// Values that differ in each build, such as the output of `date`, on their way into a file or a program.
import { CAUSES } from '../../../noise/causes.js';
import { Arguments } from '../../../source/shell/arguments.js';
import type { Command } from '../../../source/shell/commands.js';
import { resolvePath } from '../../../source/shell/paths.js';
import { isFetcher } from './fetchers.js';
import { pathsNamedBy } from './footprint.js';
import { listOf } from './installers/types.js';
import { spelled, type Problem } from './problem.js';
import { isRemoved } from './removals.js';

/** Each is matched against the whole command line. */
const RANDOM_OR_HOST =
  /^(?:uuidgen|pwgen|mcookie|new-guid|get-random|openssl rand|hostname|uname -\w*[anrv])\b|^\w+ .*(?:\/dev\/u?random|\/random\/uuid)\b/;

/** Without a redirection, these only print or test what they are given. */
const KEEP_NOTHING = listOf(
  'echo printf test [ [[ expr cut tr awk grep head tail cat sort fold base64 od xxd md5sum sha1sum sha256sum date sleep ' +
    'write-host write-output',
);

function readsClock({ program, args }: Command): boolean {
  if (program === 'get-date') return true;
  if (program !== 'date') return false;
  const options = new Arguments(args, ['-d', '--date', '-r', '--reference', '-f', '--file']);
  const isRelative = options
    .values('-d', '--date')
    .some((value) => /now|today|yesterday|tomorrow|ago|^[+-]/.test(value));
  return (
    isRelative || !options.has('-d', '--date', '-r', '--reference', '-f', '--file', '--version', '--help')
  );
}

const isRandom = ({ program, args }: Command): boolean =>
  RANDOM_OR_HOST.test([program, ...args].join(' ').slice(0, 500));

/** The files that a command writes its input to. Undefined if it is a program that does more with it. */
function filesWrittenBy(command: Command): string[] | undefined {
  const { program, args, outputs } = command;
  const operands = args.filter((word) => !word.startsWith('-'));
  if (program === 'tee') return [...operands, ...outputs];
  if (program === 'sed')
    return args.some((word) => /^-\w*i|^--in-place/.test(word)) ? operands.slice(-1) : outputs;
  if (program === 'dd') return [...args.flatMap((word) => /^of=(.*)/.exec(word)?.[1] ?? []), ...outputs];
  if (['out-file', 'set-content', 'add-content'].includes(program)) return operands.slice(0, 1);
  const isSource = readsClock(command) || isRandom(command);
  return isSource || KEEP_NOTHING.includes(program) ? outputs : undefined;
}

/** `later` are the commands after it in its step. */
export function checkChangingValues(command: Command, later: () => Command[]): Problem[] {
  const source = [command, ...command.takes].find((one) => readsClock(one) || isRandom(one));
  if (!source || command.followed || isFetcher(command)) return [];
  const files = filesWrittenBy(command)
    ?.map((path) => resolvePath(command.cwd, path))
    .filter((path) => !/^\/(?:dev|proc)\//.test(path) && !isRemoved(path, later()));
  const isDate = readsClock(source);
  if (files?.length === 0 || (!files && (command.captured || command.program === 'touch'))) return [];
  const { id, fix, remedy } = CAUSES[isDate ? 'text-dates' : 'random-value'];
  const where = files ? `is written to ${spelled(files[0]!)}` : `is passed to ${spelled(command.program)}`;
  return [
    {
      rule: id,
      // A program may take the host's name or a random word without keeping it, as in `linux-headers-$(uname -r)`.
      severity: files || isDate ? 'error' : 'warning',
      message: `the output of ${source.program} differs in each build, and ${where}`,
      fix,
      remedy,
      footprint: { paths: files ?? [command.cwd, ...pathsNamedBy(command)] },
    },
  ];
}
