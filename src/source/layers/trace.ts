// Follows a file back through `COPY --from` to the step that made it. An image does not record this, so it is a
// well-founded guess: good for a report, but never for a verdict.
import { lstatSync } from 'node:fs';
import { join, posix } from 'node:path';
import { compileSegment } from '../../base/glob/segment.js';
import { hasWildcards } from '../context/wildcards.js';
import { hasFlag } from '../dockerfile/instruction.js';
import { copiedStage, lineage, writesFiles } from '../plan/stages.js';
import type { Plan, Stage, Step } from '../plan/types.js';
import { bytesOf, cut } from '../text.js';

export interface FileOrigin {
  /** A RUN, or a COPY or ADD that took the file from outside the build. `step.instruction.line` is its line. */
  step: Step;
  stage: Stage;
  /** The absolute path of the file in that stage. */
  path: string;
  /** The `COPY --from` steps that brought it into the image, the last one first. */
  via: Step[];
  /** Every RUN that may have written it, the last one first. If `step` is a RUN, it is one of them. */
  runs: Step[];
}

interface Position {
  stage: Stage;
  workdir: string;
}

/** Bounds the search, since each stage may copy from each earlier one many times. */
const MOST_STAGES_VISITED = 200;
const POSITIONS = new WeakMap<Plan, Map<Step, Position>>();

/** The base image's WORKDIR is not known, and is taken to be the root. */
function positionsIn(plan: Plan): Map<Step, Position> {
  if (POSITIONS.has(plan)) return POSITIONS.get(plan)!;
  const positions = new Map<Step, Position>();
  const lastWorkdirs = new Map<number, string>();
  for (const stage of plan.stages) {
    let workdir = (stage.base.kind === 'stage' && lastWorkdirs.get(stage.base.index)) || '/';
    for (const step of stage.steps) {
      if (step.instruction.keyword === 'WORKDIR') workdir = posix.resolve(workdir, step.words[0]!.text);
      positions.set(step, { stage, workdir });
    }
    lastWorkdirs.set(stage.index, workdir);
  }
  POSITIONS.set(plan, positions);
  return positions;
}

/** The absolute paths in its source that a COPY or ADD may have copied to `path`, the likeliest first. */
function sourcePaths({ instruction, words }: Step, workdir: string, path: string): string[] {
  const rest = posix.relative(posix.resolve(workdir, words.at(-1)!.text), path);
  if (rest === '..' || rest.startsWith('../')) return [];
  const [named, below]: [string[], string[]] = [[], []];
  for (const { text } of words.slice(0, -1).reverse()) {
    const source = posix.resolve('/', text);
    const name = bytesOf(posix.basename(source));
    if (hasFlag(instruction, 'parents')) {
      const [pivot, afterPivot] = cut(text, '/./');
      below.push(posix.resolve('/', afterPivot === undefined ? '' : pivot, rest));
    } else if (hasWildcards(name) ? compileSegment(name)(bytesOf(rest)) : name === bytesOf(rest)) {
      named.push(posix.join(posix.dirname(source), rest));
    } else if (!hasWildcards(name) || rest === '') below.push(posix.join(source, rest));
  }
  return [...named, ...below];
}

function existsIn(directory: string, path: string): boolean {
  try {
    return Boolean(lstatSync(join(directory, path)));
  } catch {
    return false;
  }
}

function mentions({ instruction: { text, heredocs } }: Step, name: string): boolean {
  const words = [text, ...heredocs.map(({ body }) => body)].flatMap((part) => part.split(/[\s"'=<>,;]+/));
  return words.some((word) => word === name || word.endsWith(`/${name}`));
}

/** `steps` are those that wrote into the file's layer, in order. */
export function traceFile(plan: Plan, steps: Step[], path: string): FileOrigin | undefined {
  const positions = positionsIn(plan);
  let visits = 0;
  const origin = (step: Step, at: string, runs: Step[] = []): FileOrigin => {
    return { step, stage: positions.get(step)!.stage, path: at, via: [], runs };
  };

  const copiedBy = (step: Step, at: string): FileOrigin | undefined => {
    const stage = copiedStage(plan, step);
    for (const source of sourcePaths(step, positions.get(step)!.workdir, at)) {
      if (!stage) {
        const local = step.reads[0]?.context.path;
        if (local === undefined ? step.origins.length > 0 : existsIn(local, source)) return origin(step, at);
      } else if (visits++ < MOST_STAGES_VISITED) {
        const inStage = lineage(plan, stage).flatMap((one) => one.steps);
        const found = lastWriter(inStage, source);
        if (found) return { ...found, via: [step, ...found.via] };
      }
    }
    return undefined;
  };

  const lastWriter = (candidates: Step[], at: string): FileOrigin | undefined => {
    const runs: Step[] = [];
    let copied: FileOrigin | undefined;
    for (const step of candidates.filter(({ instruction }) => writesFiles(instruction)).reverse()) {
      if (step.instruction.keyword === 'RUN') runs.push(step);
      else if ((copied = copiedBy(step, at))) break;
    }
    const naming = runs.find((step) => mentions(step, posix.basename(at)));
    if (naming) return origin(naming, at, runs);
    return copied ? { ...copied, runs: [...runs, ...copied.runs] } : runs[0] && origin(runs[0], at, runs);
  };

  const absolute = posix.resolve('/', path);
  return lastWriter(steps, absolute) ?? (steps.length === 1 ? origin(steps[0]!, absolute) : undefined);
}
