// Checks that a project's dependencies are installed from a lock file.
import type { Command } from '../../../../source/shell/commands.js';
import type { Problem } from '../problem.js';
import type { StageState } from '../stage-state.js';
import { invocationOf } from './invocation.js';
import { upgradeProblem } from './named.js';
import { listOf, type ProjectInstaller } from './types.js';

function lacksLock({ manifest, locks, hasDependencies }: ProjectInstaller, { files }: StageState): boolean {
  if (files.hasLock(manifest, listOf(locks)) !== false) return false;
  const text = files.read(manifest);
  return text === undefined || (hasDependencies?.test(text) ?? true);
}

export function checkProject(
  rule: string,
  command: Command,
  row: ProjectInstaller,
  state: StageState,
): Problem[] {
  const call = invocationOf(command, row);
  if (!call || call.options.has(...listOf(row.frozenBy), '-v', '--version', '-h', '--help', '-g', '--global'))
    return [];
  // With a package's name, the table of installers applies.
  if (call.operands.length > 0 && !(call.upgrades && row.manifest !== 'package.json')) return [];
  const [lock] = listOf(row.locks);
  const fix = `COPY ${row.manifest} ${lock} ./\nRUN ${row.strict}`;
  if (call.upgrades) return [upgradeProblem(rule, call, fix)];
  if (listOf(row.unlockedBy).some((option) => command.args.includes(option)))
    return [{ rule, message: `${call.name} is told to ignore the lock file`, fix }];
  return lacksLock(row, state) ? [{ rule, message: `${call.name} runs without ${lock}`, fix }] : [];
}
