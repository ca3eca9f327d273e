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

function summaryOf(editor: DockerfileEditor, { edits, causes }: Candidate): AppliedEdit {
  const effective = edits.filter((one) => editor.changes([one]).length > 0);
  const line = Math.min(...(effective.length > 0 ? effective : edits).map((one) => one.line));
  return {
    line,
    causes,
    description: [...new Set(effective.map(({ edit }) => describe(edit)))].join(', and '),
  };
}

const byLine = (one: { line?: number }, two: { line?: number }): number => (one.line ?? 0) - (two.line ?? 0);

export function appliedEdits(editor: DockerfileEditor, candidates: Candidate[]): AppliedEdit[] {
  const all = candidates.map((candidate) => summaryOf(editor, candidate));
  return [...new Map(all.map((edit) => [JSON.stringify(edit), edit])).values()].sort(byLine);
}

export function revertedEdits(editor: DockerfileEditor, reverted: Reverted[]): RevertedEdit[] {
  return reverted.map(({ candidate, ...why }) => ({ ...summaryOf(editor, candidate), ...why })).sort(byLine);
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
