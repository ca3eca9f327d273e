import { DscError } from '../base/errors.js';
import type { Entry } from './context/disk.js';
import type { Selector } from './context/select.js';
import type { SelectedPart } from './evaluation.js';
import type { Plan } from './plan/types.js';
import type { Builder } from './recipe.js';
import type { SourceWarning } from './result.js';

type OtherReading = (onEntry: (entry: Entry) => void) => { plan: Plan; selector: Selector };

class ExtraFile extends Error {
  constructor(readonly entry: Entry) {
    super();
  }
}

/**
 * A file that only one of the builders reads. The other's walk stops at the first such file, so that it never
 * goes deep into a tree that the chosen builder ignores.
 */
export function firstDisagreement(
  selected: SelectedPart[],
  builder: Builder,
  readOther: OtherReading,
): string | undefined {
  const readByOther = new Map<Entry, boolean>();
  for (const { part, inputs } of selected) {
    if (part.step) for (const entry of inputs) if (entry.type !== 'directory') readByOther.set(entry, false);
  }
  const other = builder === 'docker' ? 'buildah' : 'docker';
  try {
    const { plan, selector } = readOther((entry) => {
      if (entry.type === 'directory') return;
      if (!readByOther.has(entry)) throw new ExtraFile(entry);
      readByOther.set(entry, true);
    });
    for (const { steps } of plan.stages)
      for (const { reads } of steps) for (const read of reads) selector.select(read);
  } catch (error) {
    if (error instanceof ExtraFile) return `${other} would also read ${error.entry.disk.label(error.entry)}`;
    if (error instanceof DscError) return `${other} would stop: ${error.message}`;
    throw error;
  }
  for (const [entry, read] of readByOther)
    if (!read) return `${other} would not read ${entry.disk.label(entry)}`;
  return undefined;
}

export function builderWarning({ builder }: Plan, difference: string): SourceWarning {
  return {
    kind: 'builder',
    message: `${difference}. The rules of ${builder} are followed; choose with --builder.`,
  };
}
