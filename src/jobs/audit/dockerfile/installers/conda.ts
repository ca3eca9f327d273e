// The packages that a conda environment file or list names.
import { Arguments } from '../../../../source/shell/arguments.js';
import type { Command } from '../../../../source/shell/commands.js';
import type { StageState } from '../stage-state.js';

function packagesIn(text: string): string[] {
  if (/^@EXPLICIT|^package:/m.test(text)) return [];
  const lines = text.split('\n').map((line) => line.split('#', 1)[0]!.trimEnd());
  const start = lines.indexOf('dependencies:');
  if (start < 0) return lines.filter(Boolean).map((line) => line.replaceAll(' ', ''));
  const rest = lines.slice(start + 1);
  const end = rest.findIndex((line) => /^\w/.test(line));
  return rest
    .slice(0, end < 0 ? undefined : end)
    .flatMap((line) => /^- +["']?(\w[^"']*)(?<!:)["']?$/.exec(line.trim())?.[1]?.replaceAll(' ', '') ?? []);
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
