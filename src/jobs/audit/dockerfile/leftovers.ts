// Predicts from the Dockerfile alone which files its steps leave behind that differ in the next build.
import { toByteString } from '../../../base/bytes.js';
import { DEFAULT_LEVEL, LEVELS } from '../../../image/tree/levels.js';
import { remedyFor } from '../../../noise/causes.js';
import { fixText } from '../../../noise/fix-text.js';
import { causesLeftBy, type LeftBehind } from '../../../noise/left-by.js';
import { leftoverAt } from '../../../noise/leftovers.js';
import { stampRuleFor } from '../../../noise/stamps/index.js';
import { lineage } from '../../../source/plan/stages.js';
import type { Plan } from '../../../source/plan/types.js';
import type { Command } from '../../../source/shell/commands.js';
import { baseName } from '../../../source/shell/paths.js';
import type { AuditOptions } from '../types.js';
import { contains, type Shipping } from './footprint.js';
import { cloneDirectory } from './git.js';
import { toolOf } from './installers/invocation.js';
import { nameList, spelled, type Placed } from './problem.js';
import { absolutePaths, isRemoved } from './removals.js';
import type { Run } from './walk.js';

/** Each leftover is checked against the later commands, so a step with very many has to be cut short. */
const MOST_CHECKED = 200;

/** A remedy keeps `~`, which is right for whichever user the base image sets. */
function leftBy(command: Command): LeftBehind[] {
  const { program, args, variable, cwd } = toolOf(command);
  const clone = cloneDirectory(command);
  return causesLeftBy([program, ...args], { env: variable, workdir: cwd }).map(({ cause, paths, remedy }) => {
    if (!clone || cause.id !== 'git-metadata') return { cause, paths: absolutePaths(command, paths), remedy };
    const path = `${clone}/.git/index`;
    return {
      cause,
      paths: absolutePaths(command, [path]),
      remedy: remedyFor(cause.id, { path, inHome: path.startsWith('~') }),
    };
  });
}

/** Whether a command rewrites the file, as the fixes for a time inside a file do. */
function edits({ program, args }: Command, path: string): boolean {
  if (program === 'chage')
    return path === '/etc/shadow' && args.some((word) => /^(?:-d|--lastday)/.test(word));
  const isEditor = ['sed', 'sqlite3'].includes(program) || (program === 'find' && args.includes('-exec'));
  return isEditor && args.some((word) => baseName(word) === baseName(path));
}

function isNoise(absolute: string): boolean {
  const path = toByteString(absolute.slice(1));
  return (leftoverAt(path, 'file') ?? leftoverAt(path, 'directory') ?? stampRuleFor(path)) !== undefined;
}

/** What is left when the step ends, by cause. The last command that writes a path decides. */
function leftAfter({ commands, mounts }: Run): Map<string, LeftBehind & { program: string }> {
  const left = new Map<string, LeftBehind & { program: string }>();
  const writers = commands.flatMap((command, at) => leftBy(command).map((one) => ({ ...one, at })));
  for (const { at, ...one } of writers.slice(-MOST_CHECKED)) {
    const later = commands.slice(at + 1);
    const paths = one.paths.filter(
      (path) =>
        !mounts.some((mount) => contains(mount, path)) &&
        !isRemoved(path, later) &&
        !later.some((command) => edits(command, path)),
    );
    const known = left.get(one.cause.id) ?? { ...one, paths: [], program: commands[at]!.program };
    if (paths.length > 0)
      left.set(one.cause.id, { ...known, paths: [...new Set([...known.paths, ...paths])] });
  }
  return left;
}

/**
 * They are warnings: the base image can turn a log or a cache off, and a script can delete it. An audit of the image
 * tells for sure.
 */
export function predictLeftovers(
  plan: Plan,
  runs: Run[],
  shipping: Shipping,
  { level = DEFAULT_LEVEL, ignoreNoise }: AuditOptions,
): Placed[] {
  const seesLayers = LEVELS.indexOf(level) <= LEVELS.indexOf('content');
  const shipped = lineage(plan);
  return runs.flatMap((run, at) => {
    const { stage, step } = run;
    const stages = shipping.ships(stage) ? shipped : [stage];
    return [...leftAfter(run).values()].flatMap(({ cause, paths, remedy, program }): Placed[] => {
      const later = runs.slice(at + 1, at + MOST_CHECKED).filter((other) => stages.includes(other.stage));
      // A salt is in /etc/shadow too, but it is not a time stamp.
      if (ignoreNoise && cause.id !== 'password-salt' && paths.every(isNoise)) return [];
      const goesLater = paths.every((path) => later.some(({ commands }) => isRemoved(path, commands)));
      if (goesLater && !(shipping.ships(stage) && seesLayers)) return [];
      const tooLate = goesLater ? '. A later step removes that, but this layer keeps it' : '';
      const message = `${spelled(program)} leaves ${nameList(paths)} (${cause.title}${cause.reason ? `: ${cause.reason}` : ''})${tooLate}`;
      const footprint = { paths, onlyIfCopied: true };
      const problem = { rule: cause.id, message, fix: fixText(remedy), remedy, paths, footprint };
      return [{ stage, step, problem: { ...problem, severity: 'warning' } }];
    });
  });
}
