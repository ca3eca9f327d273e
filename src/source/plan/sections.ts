import { DscError } from '../../base/errors.js';
import { shorten } from '../../base/words.js';
import { flagValues } from '../dockerfile/instruction.js';
import type { Instruction } from '../dockerfile/syntax.js';
import type { Builder } from '../recipe.js';
import { atLine, badSource } from '../text.js';
import { definitionFrom } from './definition.js';
import { imageOrigin, type NamedContexts } from './origin.js';
import { StageScope, UNSET, type GlobalScope } from './scope.js';
import type { LocalContext, Origin, Stage, Step } from './types.js';
import { addOrigin, bareStep, planStep, readAll } from './step.js';

/** A stage as the file states it. */
export interface Section {
  name: string;
  from: Instruction;
  body: Instruction[];
}

export interface Setting {
  file: string;
  builder: Builder;
  context: LocalContext;
  named: NamedContexts;
  globals: GlobalScope;
}

/** The instructions before the first FROM, and the stages. */
export function sectionsOf(instructions: Instruction[], file: string): [Instruction[], Section[]] {
  const preamble: Instruction[] = [];
  const sections: Section[] = [];
  for (const instruction of instructions) {
    const { keyword, words, line } = instruction;
    atLine(file, line, () => {
      if (keyword === 'FROM')
        sections.push({ name: words[2]?.toLowerCase() ?? '', from: instruction, body: [] });
      else if (sections.length > 0) sections.at(-1)!.body.push(instruction);
      else if (keyword === 'ARG') preamble.push(instruction);
      else throw badSource(`${keyword} comes before the first FROM`);
    });
  }
  if (sections.length === 0)
    throw badSource(`${file} has no FROM`, 'Check that it is the Dockerfile that you mean.');
  return [preamble, sections];
}

export function findTarget(sections: Section[], target: string | undefined, file: string): number {
  if (!target) return sections.length - 1;
  const index = sections.findLastIndex(({ name }) => name === target.toLowerCase());
  if (index >= 0) return index;
  const names = sections.flatMap(({ name }) => name || []);
  const hint =
    names.length > 0 ? `Its stages are: ${shorten(names.join(', '), 400)}.` : 'Its stages have no names.';
  throw new DscError('bad-source', `${file} has no stage named ${target}`, hint);
}

/** Works out the stages that a target needs, and no others. */
export class StagePlanner {
  readonly #indexesByName = new Map<string, number[]>();
  readonly #planned = new Map<number, { stage: Stage; scope: StageScope }>();

  constructor(
    private readonly sections: Section[],
    private readonly setting: Setting,
  ) {
    for (const [index, { name }] of sections.entries()) {
      if (!this.#indexesByName.has(name)) this.#indexesByName.set(name, []);
      this.#indexesByName.get(name)!.push(index);
    }
  }

  reachableFrom(target: number): Stage[] {
    const needed = new Set([target]);
    for (const index of needed) {
      for (const { origins } of this.#stageWithParents(index).steps) {
        for (const origin of origins) if (origin.kind === 'stage') needed.add(origin.index);
      }
    }
    return [...needed].sort((a, b) => a - b).map((index) => this.#planned.get(index)!.stage);
  }

  #stageWithParents(index: number): Stage {
    const waiting: [number, Step][] = [];
    for (let next = index; !this.#planned.has(next);) {
      const { from } = this.sections[next]!;
      const step = atLine(this.setting.file, from.line, () => this.#planFrom(next));
      waiting.push([next, step]);
      if (step.origins[0]?.kind !== 'stage') break;
      next = step.origins[0].index;
    }
    for (const [next, step] of waiting.reverse()) this.#planStage(next, step);
    return this.#planned.get(index)!.stage;
  }

  #planFrom(index: number): Step {
    const { name, from } = this.sections[index]!;
    const { globals, named, context } = this.setting;
    const base = globals.bind(from.words[0]!);
    const [platform] = flagValues(from, 'platform').map((word) => globals.bind(word));
    const step = bareStep(from, definitionFrom('FROM', [base.binding, (platform ?? UNSET).binding, name]));
    step.words = [base];
    if (platform) step.flags.set('platform', platform);
    if (base.text === '')
      throw badSource('FROM names no image', 'Give its variable a value with --build-arg.');
    const origin =
      (name && named.find(name)) || this.#earlierStage(base.text, index) || this.#outside(base.text);
    addOrigin(step, origin);
    if (origin.kind === 'directory') step.reads.push(readAll(origin.context));
    // An image's ONBUILD triggers cannot be seen from here. By custom, its name says that it has some.
    if (origin.kind === 'image' && /onbuild/i.test(origin.reference)) step.reads.push(readAll(context));
    return step;
  }

  #planStage(index: number, from: Step): void {
    const { name, body } = this.sections[index]!;
    const { file, builder, context, named, globals } = this.setting;
    const { limits } = globals.lexing.budget;
    const base = from.origins[0]!;
    const parent = base.kind === 'stage' ? this.#planned.get(base.index)! : undefined;
    const onImage = base.kind === 'image' || base.kind === 'layout';
    const scope = parent?.scope.inherit() ?? new StageScope(globals, builder, onImage);
    const originOf = (word: string, numbers: boolean): Origin => this.#fromFlag(word, numbers, index, scope);
    const run = (instruction: Instruction): Step =>
      atLine(file, instruction.line, () => planStep(instruction, { scope, context, limits, originOf }));
    const steps = [from];
    if (!name || !named.find(name)) {
      globals.lexing.budget.spend(parent?.stage.steps.length ?? 0);
      for (const { instruction } of parent?.stage.steps ?? []) {
        if (!instruction.trigger) continue;
        const size = instruction.trigger.heredocs.reduce(
          (sum, { body }) => sum + body.length,
          instruction.text.length,
        );
        globals.lexing.budget.spend(size + 256);
        steps.push({ ...run(instruction.trigger), triggered: true });
      }
      for (const instruction of body) steps.push(run(instruction));
    }
    this.#planned.set(index, { stage: { index, name, base, steps }, scope });
  }

  #fromFlag(word: string, numbers: boolean, index: number, scope: StageScope): Origin {
    const lenient = this.setting.builder === 'buildah';
    if (word.includes('$') && !lenient) {
      throw badSource(
        'Docker does not expand variables after from=',
        'Give the image a stage of its own: FROM $NAME AS name',
      );
    }
    const name = lenient ? scope.expandWithGlobals(word) : word;
    if (name === '') throw badSource('from= is empty', 'Give its variable a value with --build-arg.');
    const isNumber = (numbers || lenient) && /^\d+$/.test(name);
    if (isNumber && Number(name) < index) return this.#stageOrigin(Number(name));
    const earlier = this.#earlierStage(name, index);
    if (earlier) return earlier;
    const later = !lenient && this.#indexesByName.has(name.toLowerCase()) && !this.setting.named.find(name);
    if (isNumber || later) throw badSource(`the stage ${shorten(name, 80)} does not come before this one`);
    // No other part of the checksum may contain what a global argument put into the name.
    return this.#outside(name, word.includes('$') ? name : undefined);
  }

  #earlierStage(name: string, before: number): Origin | undefined {
    const indexes = name === '' ? [] : (this.#indexesByName.get(name.toLowerCase()) ?? []);
    this.setting.globals.lexing.budget.spend(indexes.length);
    const index = indexes.findLast((candidate) => candidate < before);
    return index === undefined ? undefined : this.#stageOrigin(index);
  }

  #stageOrigin(index: number): Origin {
    const { name } = this.sections[index]!;
    return (name && this.setting.named.find(name)) || { kind: 'stage', index };
  }

  #outside(name: string, given?: string): Origin {
    return name === 'scratch'
      ? { kind: 'scratch' }
      : (this.setting.named.find(name) ?? imageOrigin(name, given));
  }
}
