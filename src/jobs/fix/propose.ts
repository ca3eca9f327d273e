// Chooses the next edit to try for each problem.
import { CAUSES } from '../../noise/causes.js';
import type { Remedy } from '../../noise/remedy.js';
import { clockCalls } from '../../source/edit/change-calls.js';
import type { DockerfileEditor, StepEdit } from '../../source/edit/index.js';
import { makersOf, movedEdits, placeEdits, type Makers } from '../../source/edit/place.js';
import type { FileOrigin } from '../../source/layers/index.js';
import { lineage, stageAt } from '../../source/plan/stages.js';
import type { Plan, Stage, Step } from '../../source/plan/types.js';
import { editsOf, idOf, type Candidate, type Problem } from './candidate.js';

/** Many tools take their dates from the epoch, so it is worth a try where the cause is not known. */
const GUESS = CAUSES['text-dates'].remedy;
/** A format of `date` with one of these changes within seconds, so two builds show it if it reaches the image. */
const SHOWS_SECONDS = /%[-_0^#\d]*[cNrsSTX+]/;

const MOST_OTHER_WRITERS = 2;

export const DAY_OF_DATE = 'day of date';

const isEditableRun = ({ instruction, triggered }: Step): boolean =>
  instruction.keyword === 'RUN' && !triggered;

/** The earlier RUN steps whose output this one may use, but not those of the image: their differences show by themselves. */
function hiddenRunsBefore(plan: Plan, last: Step): Step[] {
  const own = plan.stages.find(({ steps }) => steps.includes(last))!;
  const steps = lineage(plan, own).flatMap((stage) => stage.steps);
  const found = new Set(steps.slice(0, steps.indexOf(last) + 1));
  for (const { origins } of found) {
    const stages = origins.flatMap((origin): Stage[] =>
      origin.kind === 'stage' ? [stageAt(plan, origin.index)] : [],
    );
    for (const step of stages.flatMap((stage) => stage.steps)) found.add(step);
  }
  const inImage = new Set(lineage(plan).flatMap((stage) => stage.steps));
  return [...found].filter((step) => isEditableRun(step) && !inImage.has(step));
}

function* withFallbacks(remedy: Remedy | undefined): Generator<Remedy> {
  for (let next = remedy; next; next = next.fallback) if (next.safe) yield next;
}

export class Proposer {
  readonly #tried = new Set<string>();

  constructor(private readonly editor: DockerfileEditor) {}

  /** The next candidate for each problem. Guesses wait for the known causes, whose edits may end them too. */
  propose(problems: Problem[], kept: Candidate[]): Candidate[] {
    const known = this.#candidates(problems, kept, ({ remedy }) => remedy);
    if (known.length > 0) return known;
    return this.#candidates(problems, kept, ({ cause, remedy }) =>
      cause === 'unexplained' || (remedy.safe && /-(?:times|dates)$|^build-id$/.test(cause))
        ? GUESS
        : undefined,
    );
  }

  /** Calls of `date` that print only the day or the minute. They may agree in two builds, and not tomorrow. */
  coarseDates(): Candidate[] {
    const { editor } = this;
    const hasCoarseDate = ({ instruction }: Step): boolean => {
      const script = editor.scriptAt(instruction.line);
      const calls = typeof script === 'string' ? [] : clockCalls(script);
      return calls.some(({ names }) =>
        names.some((word) => /^(?:\+|-I$|--iso-8601(?:=date)?$)/.test(word) && !SHOWS_SECONDS.test(word)),
      );
    };
    const steps = editor.plan.stages.flatMap((stage) => stage.steps).filter(isEditableRun);
    return steps.filter(hasCoarseDate).map((step) => ({
      edits: placeEdits(editor, GUESS.edits, { writer: step, runs: [step] }),
      causes: ['text-dates'],
      targets: new Set([DAY_OF_DATE]),
      alsoChanges: [],
    }));
  }

  #candidates(
    problems: Problem[],
    kept: Candidate[],
    remedyOf: (problem: Problem) => Remedy | undefined,
  ): Candidate[] {
    const keptEdits = editsOf(kept);
    const current = this.editor.apply(keptEdits);
    const isNew = (edits: StepEdit[]): boolean =>
      !this.#tried.has(idOf(edits)) && this.editor.apply([...keptEdits, ...edits]) !== current;
    const candidates = new Map<string, Candidate>();
    // Thousands of files can share one step and one remedy.
    const chosen = new Map<string, Candidate | undefined>();
    for (const problem of problems) {
      const { origin, place, cause, key } = problem;
      const remedy = remedyOf(problem);
      if (!origin || !remedy || problem.follows) continue;
      const group = JSON.stringify([
        [origin.step, ...origin.via].map(({ instruction }) => instruction.line),
        remedy,
      ]);
      if (!chosen.has(group)) {
        const next = [...this.#attempts(origin, place, remedy)].find(({ edits }) => isNew(edits));
        if (next && !candidates.has(idOf(next.edits))) candidates.set(idOf(next.edits), next);
        chosen.set(group, next && candidates.get(idOf(next.edits)));
      }
      const candidate = chosen.get(group);
      candidate?.targets.add(key);
      if (candidate && !candidate.causes.includes(cause)) candidate.causes.push(cause);
    }
    for (const id of candidates.keys()) this.#tried.add(id);
    return [...candidates.values()];
  }

  /** Each remedy in the steps that wrote the file, and then in the earlier steps whose output they may pass on. */
  *#attempts(origin: FileOrigin, path: string, remedy: Remedy): Generator<Candidate> {
    const near = makersOf(origin);
    if (!near) return;
    const far: Makers = {
      ...near,
      runs: [...new Set([...near.runs, ...hiddenRunsBefore(this.editor.plan, near.writer)])],
    };
    // In a stage that is only copied from, the step that writes the file is a guess.
    const others = near.runs.filter((step) => step !== near.writer).slice(0, MOST_OTHER_WRITERS);
    for (const { edits, alsoChanges = [] } of withFallbacks(remedy)) {
      for (const makers of [near, far, ...others.map((writer) => ({ ...near, writer }))]) {
        const placed = placeEdits(this.editor, movedEdits(edits, `/${path}`, origin.path), makers);
        yield { edits: placed, causes: [], targets: new Set(), alsoChanges };
      }
    }
  }
}
