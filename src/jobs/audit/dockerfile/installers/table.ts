// All installers. To add one, add a row to the file of its kind, and name it in docs/audit.md.
import { LANGUAGES } from './languages.js';
import { NODE } from './node.js';
import { PYTHON } from './python.js';
import { SYSTEM } from './system.js';
import { TOOLS } from './tools.js';
import { listOf, type Ecosystem } from './types.js';
import { WINDOWS } from './windows.js';

export const ECOSYSTEMS: Record<string, Ecosystem> = {
  ...SYSTEM,
  ...PYTHON,
  ...NODE,
  ...LANGUAGES,
  ...TOOLS,
  ...WINDOWS,
};

export const ruleOf = (name: string): string => `unpinned-${name}`;

/** The name of the ecosystem that each program belongs to. */
export const ECOSYSTEM_OF: ReadonlyMap<string, string> = new Map([
  ['pip', 'pip'],
  ['pipx', 'pip'],
  ...Object.entries(ECOSYSTEMS).flatMap(([name, { installers = [], projects = [], calls = [] }]) =>
    [...installers, ...projects, ...calls].flatMap(({ programs }) =>
      listOf(programs).map((program) => [program, name] as const),
    ),
  ),
]);
