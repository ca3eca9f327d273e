import type { Plan, Stage } from '../../../source/plan/types.js';

/** A stage after the stages that it starts from: together they make its layers. */
export function lineage({ stages }: Plan, last: Stage): Stage[] {
  const byIndex = new Map(stages.map((stage) => [stage.index, stage]));
  const line = [last];
  for (let { base } = last; base.kind === 'stage'; { base } = line.at(-1)!)
    line.push(byIndex.get(base.index)!);
  return line.reverse();
}
