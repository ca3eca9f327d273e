// Which paths the commands of a step delete or empty.
import { pathsCleanedBy } from '../../../noise/cleaned-by.js';
import { Arguments, isUnknown } from '../../../source/shell/arguments.js';
import type { Command } from '../../../source/shell/commands.js';
import { baseName, matchesPattern, resolvePath } from '../../../source/shell/paths.js';
import { contains } from './footprint.js';
import { toolOf } from './installers/invocation.js';

const MOST_ALTERNATIVES = 64;

/** `/var/{log,cache}` of bash. */
function withBraces(word: string): string[] {
  const words = [word];
  for (let at = 0; at < words.length && words.length < MOST_ALTERNATIVES;) {
    const [group, list] = /\{([^{}]*,[^{}]*)\}/.exec(words[at]!.slice(0, 500)) ?? [];
    if (group) words.splice(at, 1, ...list!.split(',').map((one) => words[at]!.replace(group, () => one)));
    else at++;
  }
  return words;
}

/** Without the paths that are not known. */
export function absolutePaths({ cwd, variable }: Command, words: string[]): string[] {
  const home = variable('HOME') ?? '~';
  return words
    .filter((word) => word !== '')
    .flatMap(withBraces)
    .map((word) =>
      resolvePath(
        cwd,
        word.replace(/^~(?=\/|$)/, () => home),
      ),
    )
    .filter((path) => !isUnknown(path));
}

function findRemoves(command: Command, path: string, piped: boolean): boolean {
  const { args } = command;
  if (!piped && !args.some((word) => ['-delete', 'rm', 'truncate'].includes(baseName(word)))) return false;
  const firstTest = args.findIndex((word) => /^[-(!]/.test(word));
  const roots = absolutePaths(command, args.slice(0, firstTest < 0 ? undefined : firstTest));
  const names = args.filter((_, at) => /^-i?name$/.test(args[at - 1] ?? ''));
  const matchesName = (name: string): boolean =>
    path.split('/').some((own) => matchesPattern(name, own)) ||
    (name === '__pycache__' && path.endsWith('.pyc'));
  return roots.some((root) => contains(root, path)) && (names.length === 0 || names.some(matchesName));
}

function targetsOf(command: Command): string[] {
  const { program, args, outputs } = toolOf(command);
  const printsNothing =
    [':', 'true'].includes(program) || (program === 'echo' && /^(?:-n ?)?$/.test(args.join(' ')));
  if (printsNothing) return absolutePaths(command, outputs);
  const deletes = ['rm', 'unlink', 'truncate'].includes(program);
  const paths = deletes ? new Arguments(args, ['-s']).operands : pathsCleanedBy([program, ...args]);
  // Deleting all that is in a directory is as good as deleting it.
  return absolutePaths(command, paths).map((path) => path.replace(/\/\*$/, ''));
}

const TARGETS = new WeakMap<Command, string[]>();

function removes(command: Command, path: string): boolean {
  if (command.program === 'find') return findRemoves(command, path, false);
  const isFed = ({ program }: Command): boolean => program === 'find' && command.program === 'rm';
  if (command.takes.some((source) => isFed(source) && findRemoves(source, path, true))) return true;
  if (!TARGETS.has(command)) TARGETS.set(command, targetsOf(command));
  return TARGETS.get(command)!.some((target) => contains(target, path));
}

/** `path` is absolute, and may have wildcards. */
export const isRemoved = (path: string, commands: Command[]): boolean =>
  commands.some((command) => removes(command, path));
