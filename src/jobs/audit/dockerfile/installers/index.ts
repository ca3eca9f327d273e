// Package managers: tables that describe them, and the checks that their versions are pinned.
import { isUnknown } from '../../../../source/shell/arguments.js';
import type { Command } from '../../../../source/shell/commands.js';
import { UNKNOWN } from '../../../../source/shell/syntax.js';
import { pathsNamedBy, type Footprint } from '../footprint.js';
import type { Problem } from '../problem.js';
import type { StageState } from '../stage-state.js';
import { withListedPackages } from './conda.js';
import { invocationOf, toolOf } from './invocation.js';
import { checkNamed, packagesOf } from './named.js';
import { checkPip } from './pip.js';
import { checkProject } from './projects.js';
import { ECOSYSTEM_OF, ECOSYSTEMS, ruleOf } from './table.js';
import { listOf, type Ecosystem, type InstallCall } from './types.js';

/** These subcommands run the project's own code, which may do anything. */
const RUNS_CODE = /^(?:run|run-script|exec|x|build|generate|test|start|publish|compile|release|do)(?::|$)/;
const OWN_SUBCOMMANDS =
  /^(?:install|i|add|remove|global|set|config|cache|store|prune|fetch|deploy|workspaces)$/;

function footprintOf(command: Command, { into }: Ecosystem, packages: string[]): Footprint {
  const names = packages.map(
    (word) => /([\w.+-]+)(?:\/v\d+)?(?:[@=<>:~[].*)?$/.exec(word.slice(0, 300))?.[1] ?? word,
  );
  const places = listOf(into).flatMap((place) =>
    place.includes('NAME') ? names.map((name) => place.replace('NAME', () => name)) : place,
  );
  const variables = ['VIRTUAL_ENV', 'GOBIN', 'GEM_HOME', 'PYTHONUSERBASE'].flatMap((name) =>
    /^(?:pip|uv|go|gem)$/.test(command.program) ? (command.variable(name) ?? []) : [],
  );
  return {
    paths: [...places.filter((place) => place.startsWith('/')), ...variables, ...pathsNamedBy(command)],
    words: [...places.filter((place) => !place.startsWith('/')), ...names.filter((name) => name.length > 3)],
  };
}

function checkCall(
  rule: string,
  { program, args }: Command,
  { programs, call, pinned, fix }: InstallCall,
): Problem[] {
  const code = args.join('\n');
  const name = listOf(programs).includes(program) ? call.exec(code)?.[1] : undefined;
  return name && !pinned.test(code) && !isUnknown(code)
    ? [{ rule, message: `${name} gives no exact version`, fix }]
    : [];
}

export function checkInstallers(written: Command, state: StageState): Problem[] {
  const tool = toolOf(written);
  const name = ECOSYSTEM_OF.get(tool.program);
  if (name === undefined || state.snapshots.has(name)) return [];
  const command = name === 'conda' ? withListedPackages(tool, state) : tool;
  const [rule, ecosystem] = [ruleOf(name), ECOSYSTEMS[name]!];
  const { installers = [], projects = [], calls = [] } = ecosystem;
  const named = installers.flatMap((installer) => {
    const call = invocationOf(command, installer);
    return call ? checkNamed(rule, call, installer, packagesOf(call, installer)) : [];
  });
  const global = [
    ...named,
    ...checkPip(command, state),
    ...calls.flatMap((call) => checkCall(rule, command, call)),
  ];
  const local = projects.flatMap((project) => checkProject(rule, command, project, state));
  return [
    ...global.map((problem) => ({
      ...problem,
      footprint: footprintOf(command, ecosystem, problem.packages ?? []),
    })),
    // What is built in a project's directory contains its dependencies.
    ...local.map((problem) => ({ ...problem, footprint: { paths: [command.cwd] } })),
  ];
}

/** Whether the tables tell what the command does. */
export function isKnownInstaller(command: Command): boolean {
  const { program, args } = toolOf(command);
  const name = ECOSYSTEM_OF.get(program);
  if (name === undefined || args.includes(UNKNOWN) || ['npx', 'bunx', 'uvx'].includes(program)) return false;
  const calls = ECOSYSTEMS[name]!.calls?.filter(({ programs }) => listOf(programs).includes(program)) ?? [];
  if (calls.length > 0) return calls.some(({ call }) => call.test(args.join('\n')));
  const subcommand = args.find((word) => !word.startsWith('-'));
  if (subcommand === undefined) return true;
  // These run a script of package.json by its name alone.
  return ['yarn', 'pnpm', 'bun'].includes(program)
    ? OWN_SUBCOMMANDS.test(subcommand)
    : !RUNS_CODE.test(subcommand);
}
