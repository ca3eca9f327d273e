// Decides which steps get the edits of a remedy.
import { literalPath, type Edit } from '../../noise/remedy.js';
import type { FileOrigin } from '../layers/index.js';
import type { Step } from '../plan/types.js';
import { callsOf, clockCalls } from './change-calls.js';
import type { DockerfileEditor } from './editor.js';
import type { Script } from './script.js';
import type { StepEdit } from './types.js';

/** The steps that have a part in making a file. */
export interface Makers {
  /** The RUN that writes it last. Clean-ups go here. */
  writer: Step;
  /** Every RUN that may need a variable or a flag, in any order. */
  runs: Step[];
  /** The `COPY --from` that brings it into the image. */
  copy?: Step;
}

/** Undefined if no RUN has a part in the file. */
export function makersOf({ step: likeliest, stage, runs, via }: FileOrigin): Makers | undefined {
  const editable = runs.filter(({ triggered }) => !triggered);
  const own = editable.filter((step) => stage.steps.includes(step));
  const writer = editable.includes(likeliest) ? likeliest : (own[0] ?? editable[0]);
  return writer && { writer, runs: own.includes(writer) ? own : [...own, writer], copy: via[0] };
}

/** The edits for a file that has the path `to` in its stage, and the path `from` in the image. */
export function movedEdits(edits: Edit[], from: string, to: string): Edit[] {
  if (from === to) return edits;
  const [image, stage] = [from.split('/'), to.split('/')];
  while (image.length > 1 && stage.length > 1 && image.at(-1) === stage.at(-1))
    [image, stage].forEach((names) => names.pop());
  const [copied, source] = [literalPath(image.join('/')), literalPath(stage.join('/'))];
  const move = (path: string): string[] =>
    `${path}/`.startsWith(`${copied}/`) ? [source + path.slice(copied.length)] : [];
  return edits.map((edit) => {
    if (edit.kind === 'remove') return { ...edit, paths: edit.paths.flatMap(move) };
    return edit.kind === 'run' && edit.file ? { ...edit, file: to } : edit;
  });
}

/** Empty if the remedy is for a tool that these steps do not call, or if a step that it needs cannot be edited. */
export function placeEdits(
  editor: DockerfileEditor,
  edits: Edit[],
  { writer, runs, copy }: Makers,
): StepEdit[] {
  const having = (steps: Step[], finds: (script: Script) => unknown[]): Step[] =>
    steps.filter(({ instruction }) => {
      const script = editor.scriptAt(instruction.line);
      return typeof script !== 'string' && finds(script).length > 0;
    });
  const stepsFor = (edit: Edit): Step[] => {
    switch (edit.kind) {
      case 'arg':
        return runs;
      case 'env':
        return copy ? [copy] : [writer];
      case 'date':
        return having(runs, clockCalls);
      case 'flag':
        return having(runs, (script) => callsOf(script, edit.command));
      case 'example':
        return [];
      default: {
        const program =
          edit.kind === 'run' && edit.when === 'before' ? edit.command.split(' ', 1) : undefined;
        const calling = program ? having(runs, (script) => callsOf(script, program)) : [];
        return calling.length > 0 ? calling : having([writer], (script) => script.calls);
      }
    }
  };
  const placed = edits
    .filter((edit) => edit.kind !== 'remove' || edit.paths.length > 0)
    .map((edit) => ({ edit, steps: stepsFor(edit) }));
  if (placed.some(({ edit, steps }) => steps.length === 0 && edit.kind !== 'date')) return [];
  return placed.flatMap(({ edit, steps }) => steps.map(({ instruction: { line } }) => ({ line, edit })));
}
