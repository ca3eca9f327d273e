// The packages that a conda environment file or list names.
import { Arguments } from '../../../../source/shell/arguments.js';
import type { Command } from '../../../../source/shell/commands.js';
import type { StageState } from '../stage-state.js';

/** The items under `dependencies:`, in either of YAML's ways to write a list. */
function dependenciesIn(lines: string[]): string[] {
  const start = lines.findIndex((line) => line.startsWith('dependencies:'));
  if (start < 0) return [];
  const end = lines.findIndex((line, at) => at > start && /^\w/.test(line));
  const list = lines
    .slice(start, end < 0 ? undefined : end)
    .join('\n')
    .slice('dependencies:'.length)
    .trim();
  return list.startsWith('[')
    ? list.slice(1, -1).split(',')
    : list.split('\n').map((line) => line.trim().slice(1));
}

function packagesIn(text: string): string[] {
  if (/^@EXPLICIT|^package:/m.test(text)) return [];
  const lines = text.split(/\r\n?|\n/).map((line) => line.split('#', 1)[0]!);
  const isYaml = lines.some((line) => /^\w+:(?:\s|$)/.test(line));
  return (isYaml ? dependenciesIn(lines) : lines)
    .map((item) => item.replace(/[\s"']/g, ''))
    .filter((item) => /^\w/.test(item) && !item.endsWith(':'));
}

/** Turns `conda env create -f FILE` and `conda install --file FILE` into an install of what the file lists. */
export function withListedPackages(command: Command, { files }: StageState): Command {
  const isEnvironment = command.args[0] === 'env' && ['create', 'update'].includes(command.args[1]!);
  const named = new Arguments(command.args, ['-f', '--file']).values('-f', '--file');
  const paths = isEnvironment && named.length === 0 ? ['environment.yml'] : named;
  const packages = paths.flatMap((path) => packagesIn(files.read(path) ?? ''));
  return {
    ...command,
    args: [...(isEnvironment ? ['create', ...command.args.slice(2)] : command.args), ...packages],
  };
}
