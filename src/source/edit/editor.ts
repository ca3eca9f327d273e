// Applies edits to the text of a Dockerfile. Every byte that an edit does not need stays as it is.
import { posix } from 'node:path';
import { commandOf, removes, shellPath } from '../../noise/remedy.js';
import { flagValues } from '../dockerfile/instruction.js';
import type { Instruction } from '../dockerfile/syntax.js';
import { csvFields } from '../dockerfile/words.js';
import type { Plan } from '../plan/types.js';
import { appendCleanUp } from './append.js';
import { changeCalls } from './change-calls.js';
import { applySplices, joinLines, layoutOf, splitLines } from './layout.js';
import { scriptOf, type Script, type WrittenStep } from './script.js';
import type { LineChange, Pin, StepEdit } from './types.js';
import { declarations } from './variables.js';

type AnyEdit = StepEdit['edit'];

/** Line ends and other control characters could start an instruction of their own. */
const fitsOneLine = (edit: AnyEdit): boolean =>
  Object.values(edit)
    .flat()
    .every((value) => !/[\p{C}\p{Zl}\p{Zp}]/u.test(String(value)));

/** Removing a mounted directory would fail, or would empty a cache that other builds share. */
function touchesMount(instruction: Instruction, path: string): boolean {
  const targets = flagValues(instruction, 'mount')
    .flatMap(csvFields)
    .flatMap((field) => /^(?:target|dst|destination)=(\/.*)/.exec(field)?.[1] ?? [])
    .map((target) => posix.resolve(target));
  return targets.some((target) => {
    const absolute = path.replace(/^~/, /^\/(?:root|home\/[^/]+)/.exec(target)?.[0] ?? '~');
    return `${absolute}/`.startsWith(`${target}/`) || removes({ kind: 'remove', paths: [absolute] }, target);
  });
}

function editScript(script: Script, step: WrittenStep, edits: AnyEdit[]): string {
  const appended = appendCleanUp(script, step, {
    commands: edits.flatMap((edit) => (edit.kind === 'run' && edit.when === 'after' ? commandOf(edit) : [])),
    paths: edits
      .flatMap((edit) => (edit.kind === 'remove' ? edit.paths : []))
      .filter((path) => !touchesMount(step.instruction, path))
      .map(shellPath),
  });
  // Where two splices meet, the bracket that opens a subshell comes first and the clean-up comes last.
  const opening = appended.length > 1 ? appended.splice(0, 1) : [];
  const splices = [...opening, ...edits.flatMap((edit) => changeCalls(script, edit)), ...appended];
  return splices.length > 0 ? script.apply(splices) : step.text;
}

/** Replaces an image's name where it is a whole word, or the value of `from=` or of an ARG. */
function pinImage({ text, layout, instruction }: WrittenStep, { from, to }: Pin): string {
  const { joined, offsets } = joinLines(text, layout.escape);
  const name = from.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const before = { FROM: '\\s', ARG: '=["\']?' }[instruction.keyword] ?? 'from=["\']?';
  const at = joined.search(new RegExp(`(?<=${before})${name}(?=[\\s,"']|$)`));
  if (at < 0) return text;
  return applySplices(text, [{ start: offsets[at]!, end: offsets[at + from.length - 1]! + 1, text: to }]);
}

export class DockerfileEditor {
  readonly #lines: string[];
  readonly #steps = new Map<number, WrittenStep>();

  /** `plan` is the plan of `text`. */
  constructor(
    readonly text: string,
    readonly plan: Plan,
  ) {
    this.#lines = splitLines(text);
    const { instructions, escape } = plan.dockerfile;
    const fileLayout = layoutOf(text, escape);
    const shells = this.#shellsByLine();
    for (const instruction of instructions) {
      const { line, endLine } = instruction;
      const written = this.#lines.slice(line - 1, endLine).join('');
      const layout = layoutOf(written, escape, fileLayout);
      this.#steps.set(line, { instruction, text: written, layout, shell: shells.get(line) });
    }
  }

  /** The script of the RUN on a line, or the reason why dsc cannot edit it. */
  scriptAt(line: number): Script | string {
    const step = this.#steps.get(line);
    return step ? scriptOf(step) : 'the step is not in this Dockerfile';
  }

  /** The lines that change, from top to bottom. An edit that is already there, or that cannot be made, changes none. */
  changes(edits: StepEdit[]): LineChange[] {
    const distinct = [...new Map(edits.map((one) => [JSON.stringify(one), one])).values()];
    const usable = distinct.filter(({ line, edit }) => this.#steps.has(line) && fitsOneLine(edit));
    const changes = new Map<number, LineChange>();
    for (const [line, step] of this.#steps) {
      const own = usable.flatMap((one) => (one.line === line ? one.edit : []));
      const text = own.length > 0 ? this.#editStep(step, own) : step.text;
      if (text !== step.text) changes.set(line, { line, endLine: step.instruction.endLine, text });
    }
    for (const { line: stepLine, text } of declarations(this.plan, usable)) {
      const { text: written, layout } = this.#steps.get(stepLine)!;
      const line = this.#aboveComments(stepLine);
      const below = changes.get(line) ?? { line, endLine: line, text: this.#lines[line - 1]! };
      const indent = /^[ \t]*/.exec(written)![0];
      const declared = text.map((one) => indent + one + layout.lineEnd).join('');
      changes.set(line, { ...below, text: declared + below.text });
    }
    return [...changes.values()].sort((one, two) => one.line - two.line);
  }

  /** The text of the whole Dockerfile with the edits. */
  apply(edits: StepEdit[]): string {
    const lines = [...this.#lines];
    for (const { line, endLine, text } of this.changes(edits).reverse())
      lines.splice(line - 1, endLine - line + 1, text);
    return lines.join('');
  }

  #editStep(original: WrittenStep, edits: AnyEdit[]): string {
    const script = scriptOf(original);
    const text = typeof script === 'string' ? original.text : editScript(script, original, edits);
    return edits.reduce(
      (edited, edit) => (edit.kind === 'pin' ? pinImage({ ...original, text: edited }, edit) : edited),
      text,
    );
  }

  /** A comment right above a step belongs to it, so a new line goes above that comment. */
  #aboveComments(line: number): number {
    const comments = new Set(this.plan.dockerfile.comments.map((comment) => comment.line));
    let first = line;
    while (comments.has(first - 1)) first--;
    return first;
  }

  #shellsByLine(): Map<number, string[] | undefined> {
    const shells = new Map<number, string[] | undefined>();
    const byStage = new Map<number, string[] | undefined>();
    for (const { index, base, steps } of this.plan.stages) {
      let shell = base.kind === 'stage' ? byStage.get(base.index) : undefined;
      for (const { instruction } of steps) {
        if (instruction.keyword === 'SHELL') shell = instruction.words;
        shells.set(instruction.line, shell);
      }
      byStage.set(index, shell);
    }
    return shells;
  }
}
