// The files that an image's own RUN steps fill with a random value, which nothing in their bytes would show.
import { isDscError } from '../../../base/errors.js';
import type { Limits } from '../../../base/limits.js';
import { Budget } from '../../../source/dockerfile/expand.js';
import { commandsOf } from '../../../source/shell/commands.js';
import { resolvePath } from '../../../source/shell/paths.js';
import { checkChangingValues } from '../dockerfile/changing-values.js';
import type { Problem } from '../dockerfile/problem.js';
import type { Subject } from './subject.js';

/** By `LAYER:/PATH`. The history is read as a Dockerfile would be. */
export function randomFilesOf({ origins }: Subject, limits: Limits): Map<string, Problem> {
  const files = new Map<string, Problem>();
  const [own, budget] = [new Set(origins.ownHistory), new Budget(limits)];
  let cwd = '/';
  try {
    for (const entry of origins.history) {
      const { keyword, step, layer } = entry;
      const text = step.slice(step.indexOf(' ') + 1);
      if (keyword === 'WORKDIR') cwd = resolvePath(cwd, text);
      if (keyword !== 'RUN' || !own.has(entry)) continue;
      for (const command of commandsOf(text, () => undefined, budget, { cwd })) {
        for (const problem of checkChangingValues(command, () => [])) {
          const isSure = problem.rule === 'random-value' && problem.severity === 'error' && command.certain;
          for (const path of isSure ? problem.footprint!.paths : []) files.set(`${layer}:${path}`, problem);
        }
      }
    }
  } catch (error) {
    // A history is only a hint, so one that is too large to read is no reason to refuse the image.
    if (!isDscError(error, 'limit')) throw error;
  }
  return files;
}
