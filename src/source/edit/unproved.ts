// The edits for a finding that no build will test. They follow stricter rules than those that a build tests.
import { CAUSES, type CauseId } from '../../noise/causes.js';
import { causesLeftBy } from '../../noise/left-by.js';
import type { Remedy } from '../../noise/remedy.js';
import type { Instruction } from '../dockerfile/syntax.js';
import { traceFile } from '../layers/trace.js';
import { lineage } from '../plan/stages.js';
import type { Step } from '../plan/types.js';
import type { DockerfileEditor } from './editor.js';
import { makersOf, movedEdits, placeEdits, type Makers } from './place.js';
import type { StepEdit } from './types.js';

/** What an audit finding says about where and how to edit. */
export interface Prediction {
  rule: string;
  remedy?: Remedy;
  line?: number;
  path?: string;
}

/** A later step calls the same tool, and does not make the files again: `apt-get install` after `apt-get update`. */
function isNeededLater(editor: DockerfileEditor, writer: Step, rule: string): boolean {
  const { leftBy = [], leftovers = [] } = Object.hasOwn(CAUSES, rule) ? CAUSES[rule as CauseId] : {};
  if (leftovers.length > 0 && leftovers.every(({ kind }) => kind === 'log')) return false;
  const later = editor.plan.stages
    .map((stage) => lineage(editor.plan, stage).flatMap(({ steps }) => steps))
    .flatMap((steps) => (steps.includes(writer) ? steps.slice(steps.indexOf(writer) + 1) : []));
  return later.some(({ instruction }) => {
    const script = editor.scriptAt(instruction.line);
    const calls = typeof script === 'string' ? [] : script.allCalls.map(({ names }) => names);
    const users = calls.filter(([name = '']) => leftBy.some(({ program }) => program.test(name)));
    const remakes = users.some((words) => causesLeftBy(words).some(({ cause }) => cause.id === rule));
    return (
      users.length > 0 &&
      (!remakes || users.flat().some((word) => /^(?:--offline|--no-index|-o)$/.test(word)))
    );
  });
}

/** The instructions of a step's stage and of the stages that it starts from, up to that step. */
function instructionsUntil({ plan }: DockerfileEditor, step: Step): Instruction[] {
  const stage = plan.stages.find(({ steps }) => steps.includes(step));
  const steps = lineage(plan, stage).flatMap((one) => one.steps);
  return steps.slice(0, steps.indexOf(step) + 1).map(({ instruction }) => instruction);
}

function canRemove(editor: DockerfileEditor, writer: Step, paths: string[]): boolean {
  const instructions = instructionsUntil(editor, writer);
  // An image whose steps are all in exec form may have no shell and no `rm`.
  const hasShell = instructions.some(
    ({ keyword, form, words }) => keyword === 'RUN' && (form === 'shell' || /sh$/.test(words[0] ?? '')),
  );
  // A file in /tmp may belong to root, from an earlier step or from the base image.
  const user = instructions.findLast(({ keyword }) => keyword === 'USER')?.words[0] ?? 'root';
  return hasShell && (/^(?:root|0)(?::|$)/.test(user) || !paths.some((path) => path.startsWith('/tmp/')));
}

function isSafeUntested(
  editor: DockerfileEditor,
  { edits, safe, unlessImageHas }: Remedy,
  { writer }: Makers,
  rule: string,
): boolean {
  // A command after the step may need a program that the image does not have.
  if (!safe || unlessImageHas || edits.some((edit) => edit.kind === 'run' && edit.when === 'after'))
    return false;
  const paths = edits.flatMap((edit) => (edit.kind === 'remove' ? edit.paths : []));
  return paths.length === 0 || (canRemove(editor, writer, paths) && !isNeededLater(editor, writer, rule));
}

/** The edits of the first remedy that is safe without a build and changes the Dockerfile. */
export function unprovedEdits(
  editor: DockerfileEditor,
  { rule, remedy, line, path }: Prediction,
): StepEdit[] {
  const { plan } = editor;
  const step = plan.stages.flatMap(({ steps }) => steps).find(({ instruction }) => instruction.line === line);
  const origin = step && traceFile(plan, [step], path ?? '/');
  const makers =
    origin && (path !== undefined || step.instruction.keyword === 'RUN') ? makersOf(origin) : undefined;
  if (!makers) return [];
  for (let next = remedy; next; next = next.fallback) {
    if (!isSafeUntested(editor, next, makers, rule)) continue;
    const edits =
      path === undefined ? next.edits : movedEdits(next.edits, path.replace(/^\/?/, '/'), origin!.path);
    const placed = placeEdits(editor, edits, makers);
    // If the edits are there already, the fallback is not needed either.
    if (placed.length > 0) return editor.changes(placed).length > 0 ? placed : [];
  }
  return [];
}
