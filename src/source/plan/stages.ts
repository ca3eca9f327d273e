// How the stages of a plan build on each other.
import type { Plan, Stage, Step } from './types.js';

export const targetStage = ({ stages }: Plan): Stage => stages.at(-1)!;

export function stageAt({ stages }: Plan, index: number): Stage {
  return stages.find((stage) => stage.index === index)!;
}

/** A stage after the stages that it starts from: together they make its layers. */
export function lineage(plan: Plan, last: Stage = targetStage(plan)): Stage[] {
  const byIndex = new Map(plan.stages.map((stage) => [stage.index, stage]));
  const line = [last];
  for (let { base } = last; base.kind === 'stage'; { base } = line.at(-1)!)
    line.push(byIndex.get(base.index)!);
  return line.reverse();
}

/** The stage that a `COPY --from` takes its files from, if it names a stage. */
export function copiedStage(plan: Plan, { instruction, origins: [origin] }: Step): Stage | undefined {
  return instruction.keyword === 'COPY' && origin?.kind === 'stage' ? stageAt(plan, origin.index) : undefined;
}

/** WORKDIR can make a directory, but only these instructions write files. */
export function writesFiles({ keyword }: { keyword: string }): boolean {
  return keyword === 'RUN' || keyword === 'COPY' || keyword === 'ADD';
}
