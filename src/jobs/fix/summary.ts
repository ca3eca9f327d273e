// Puts the edits and what is left into the words and lists of a result.
import { CAUSES, type CauseId } from '../../noise/causes.js';
import { fixText } from '../../noise/fix-text.js';
import { commandOf, mergeRemedies } from '../../noise/remedy.js';
import type { DockerfileEditor, StepEdit } from '../../source/edit/index.js';
import type { Candidate, Problem } from './candidate.js';
import type { Reverted } from './search.js';
import type { AppliedEdit, RemainingCause, RevertedEdit } from './types.js';

/** Each file can have a command of its own. */
const MOST_REMEDIES = 5;

function describe(edit: StepEdit['edit']): string {
  switch (edit.kind) {
    case 'remove':
    case 'run':
      return `run ${commandOf(edit)}`;
    case 'arg':
    case 'env':
      return `set ${edit.name}`;
    case 'flag':
      return `add ${edit.flag} to ${edit.command.join(' ')}`;
    case 'pin':
      return `pin ${edit.to}`;
    default:
      return 'make date print SOURCE_DATE_EPOCH';
  }
}

const firstLine = (edits: StepEdit[]): number => Math.min(...edits.map(({ line }) => line));

function summaryOf(edits: StepEdit[], causes: string[]): AppliedEdit {
  const description = [...new Set(edits.map(({ edit }) => describe(edit)))].join(', and ');
  return { line: firstLine(edits), causes: [...causes], description };
}

const byLine = (one: { line?: number }, two: { line?: number }): number => (one.line ?? 0) - (two.line ?? 0);

/** Several causes can need the same variable. It is listed once, with all of them. */
export function appliedEdits(editor: DockerfileEditor, candidates: Candidate[]): AppliedEdit[] {
  const applied: AppliedEdit[] = [];
  const made: StepEdit[] = [];
  let text = editor.text;
  const changesText = (edit: StepEdit): boolean => {
    made.push(edit);
    const before = text;
    text = editor.apply(made);
    return text !== before;
  };
  for (const { edits, causes } of candidates.toSorted(
    (one, two) => firstLine(one.edits) - firstLine(two.edits),
  )) {
    const added = edits.toSorted(byLine).filter(changesText);
    if (added.length > 0) applied.push(summaryOf(added, causes));
    else {
      const same = applied.findLast(({ description }) =>
        edits.some(({ edit }) => description.includes(describe(edit))),
      );
      same?.causes.push(...causes.filter((cause) => !same.causes.includes(cause)));
    }
  }
  return applied.sort(byLine);
}

export function revertedEdits(editor: DockerfileEditor, reverted: Reverted[]): RevertedEdit[] {
  return reverted
    .flatMap(({ candidate, ...why }) =>
      appliedEdits(editor, [candidate]).map((edit) => ({ ...edit, ...why })),
    )
    .sort(byLine);
}

/** One for each cause and step, in the order of the problems. */
export function remainingCauses(problems: Problem[]): RemainingCause[] {
  const groups = new Map<string, Problem[]>();
  for (const problem of problems) {
    const key = `${problem.cause} ${problem.origin?.step.instruction.line}`;
    if (!groups.get(key)?.push(problem)) groups.set(key, [problem]);
  }
  return [...groups.values()].map((group) => {
    const [{ cause, origin }] = group as [Problem];
    return {
      cause,
      title: CAUSES[cause as CauseId].title,
      ...(origin && { line: origin.step.instruction.line }),
      places: [...new Set(group.map(({ place }) => place))],
      decision: fixText(mergeRemedies(group.slice(0, MOST_REMEDIES).map(({ remedy }) => remedy))),
    };
  });
}
