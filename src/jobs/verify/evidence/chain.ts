// The steps that make one stage's files, each with its working directory and with what is uncertain about it.
import { posix } from 'node:path';
import { enforceLimit, type Limits } from '../../../base/limits.js';
import { stringOr, type JsonObject } from '../../../base/json.js';
import type { Value } from '../../../source/dockerfile/expand.js';
import { lineage, targetStage } from '../../../source/plan/stages.js';
import type { Origin, Plan, Stage, Step } from '../../../source/plan/types.js';

/** A step of a stage, or of a stage that it starts from. */
export interface OwnStep {
  step: Step;
  stage: Stage;
  /** Why the real build may not have run it, or not with these values. */
  doubt?: string;
  /** The working directory once it has run. */
  workdir: { path: string; doubt?: string };
}

export interface Chain {
  /** The FROM of its first stage, and what that names. */
  from: Step;
  base: Origin;
  /** Whether all that is in the stage must come from these steps. */
  fromNothing: boolean;
  /** Why one of its FROM lines may have named something else. */
  baseDoubt?: string;
  /** A FROM is among them only if it names a directory, whose files it then copies. */
  steps: OwnStep[];
}

/** The part of `Build` that a chain needs. */
interface Surroundings {
  plan: Plan;
  settings: JsonObject;
  history: { byBuildKit: boolean };
  facts: { unknownContexts: string[] };
  evaluation: { source: { limits: Limits } };
  doubtOf(values: Value[]): string | undefined;
}

function whyReplaced({ facts }: Surroundings, { name }: Stage): string | undefined {
  return facts.unknownContexts.includes(name) ? `the build had --build-context ${name}` : undefined;
}

/** `statedWorkdir` is the image's, which is known only for the target. */
function withWorkdirs(
  build: Surroundings,
  steps: Omit<OwnStep, 'workdir'>[],
  inheritedDoubt: (own: Pick<OwnStep, 'step'>) => string | undefined,
  statedWorkdir: string | undefined,
): OwnStep[] {
  const last = steps.findLast(({ step }) => step.instruction.keyword === 'WORKDIR');
  let workdir: OwnStep['workdir'] = { path: (!last && statedWorkdir) || '/' };
  return steps.map((own) => {
    const { step, doubt } = own;
    if (last || statedWorkdir === undefined)
      workdir = { ...workdir, doubt: inheritedDoubt(own) ?? workdir.doubt };
    if (step.instruction.keyword === 'WORKDIR') {
      const written = step.words[0]!.text;
      const path = posix.resolve(workdir.path, written);
      enforceLimit(build.evaluation.source.limits, 'path-length', path.length);
      const open =
        doubt ?? build.doubtOf(step.words) ?? (written.startsWith('/') ? undefined : workdir.doubt);
      workdir = { path, doubt: own === last && path === statedWorkdir ? undefined : open };
    }
    return { ...own, workdir };
  });
}

export function chainOf(build: Surroundings, last: Stage): Chain {
  const stages = lineage(build.plan, last);
  const {
    base,
    steps: [from],
  } = stages[0]!;
  const baseDoubts = stages.map((stage) => whyReplaced(build, stage) ?? build.doubtOf(stage.steps[0]!.words));
  const lastDoubted = baseDoubts.findLastIndex(Boolean);
  const baseDoubt = baseDoubts[lastDoubted];
  const fromNothing = (base.kind === 'scratch' || base.kind === 'directory') && !baseDoubt;

  const doubtOf = (step: Step, at: number): string | undefined => {
    const { keyword, text } = step.instruction;
    const inherits = lastDoubted > 0 && (step.triggered || text.includes('$'));
    const replaced = keyword === 'FROM' || whyReplaced(build, stages[at]!);
    if (at < lastDoubted || inherits || (replaced && baseDoubt)) return baseDoubt;
    return step.triggered && !build.history.byBuildKit
      ? 'buildah runs no ONBUILD in the OCI format'
      : undefined;
  };
  const steps = stages.flatMap((stage, at) =>
    stage.steps
      .slice(stage.base.kind === 'directory' ? 0 : 1)
      .map((step) => ({ step, stage, doubt: doubtOf(step, at) })),
  );

  const firstAfterDoubt = steps.find(({ stage }) => stage.index >= (stages[lastDoubted]?.index ?? 0))?.step;
  const inheritedDoubt = ({ step }: Pick<OwnStep, 'step'>): string | undefined => {
    if (baseDoubt && step === firstAfterDoubt) return baseDoubt;
    return !fromNothing && step === steps[0]!.step ? "the base image's WORKDIR is not known" : undefined;
  };
  const stated =
    last === targetStage(build.plan)
      ? posix.resolve('/', stringOr(build.settings.WorkingDir) ?? '')
      : undefined;
  const statedWorkdir =
    fromNothing && !steps.some(({ step }) => step.instruction.keyword === 'WORKDIR') ? undefined : stated;
  return {
    from: from!,
    base,
    fromNothing,
    baseDoubt,
    steps: withWorkdirs(build, steps, inheritedDoubt, statedWorkdir),
  };
}
