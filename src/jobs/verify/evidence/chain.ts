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

/** Why each step may not have run as it is written. `baseDoubts` says, for each stage, why its FROM may be another. */
function withDoubts(
  build: Surroundings,
  stages: Stage[],
  baseDoubts: (string | undefined)[],
): Omit<OwnStep, 'workdir'>[] {
  const lastDoubted = baseDoubts.findLastIndex(Boolean);
  const doubtOf = (step: Step, at: number): string | undefined => {
    const { keyword, text } = step.instruction;
    const mayBeSkipped =
      at < lastDoubted || (at === lastDoubted && (keyword === 'FROM' || whyReplaced(build, stages[at]!)));
    const dependsOnParent = lastDoubted > 0 && (step.triggered || text.includes('$'));
    if (mayBeSkipped || dependsOnParent) return baseDoubts[lastDoubted];
    return step.triggered && !build.history.byBuildKit
      ? 'buildah runs no ONBUILD in the OCI format'
      : undefined;
  };
  return stages.flatMap((stage, at) =>
    stage.steps
      .slice(stage.base.kind === 'directory' ? 0 : 1)
      .map((step) => ({ step, stage, doubt: doubtOf(step, at) })),
  );
}

/** `final` is the working directory in the image's config, if these steps are the target's. */
function withWorkdirs(
  build: Surroundings,
  steps: Omit<OwnStep, 'workdir'>[],
  fromNothing: boolean,
  final: string | undefined,
): OwnStep[] {
  const last = steps.findLast(({ step }) => step.instruction.keyword === 'WORKDIR');
  const inherited =
    final === undefined || last
      ? { path: '/', doubt: "the base image's WORKDIR is not known" }
      : { path: final };
  let workdir: OwnStep['workdir'] = fromNothing ? { path: '/' } : inherited;
  return steps.map((own) => {
    const { step, doubt } = own;
    if (step.instruction.keyword === 'WORKDIR') {
      const written = step.words[0]!.text;
      const path = posix.resolve(workdir.path, written);
      enforceLimit(build.evaluation.source.limits, 'path-length', path.length);
      const open =
        doubt ?? build.doubtOf(step.words) ?? (written.startsWith('/') ? undefined : workdir.doubt);
      workdir = { path, doubt: own === last && path === final ? undefined : open };
    }
    return { ...own, workdir };
  });
}

export function chainOf(build: Surroundings, last: Stage): Chain {
  const stages = lineage(build.plan, last);
  const [base, from] = [stages[0]!.base, stages[0]!.steps[0]!];
  const baseDoubts = stages.map((stage) => whyReplaced(build, stage) ?? build.doubtOf(stage.steps[0]!.words));
  const baseDoubt = baseDoubts.findLast(Boolean);
  const fromNothing = (base.kind === 'scratch' || base.kind === 'directory') && !baseDoubt;
  const isTarget = last === targetStage(build.plan);
  const final = isTarget ? posix.resolve('/', stringOr(build.settings.WorkingDir) ?? '') : undefined;
  const steps = withWorkdirs(build, withDoubts(build, stages, baseDoubts), fromNothing, final);
  return { from, base, fromNothing, baseDoubt, steps };
}
