// The ARG and ENV lines that edits need: one for each variable and stage, above the first step that needs it.
import type { Instruction } from '../dockerfile/syntax.js';
import { lineage } from '../plan/stages.js';
import type { Plan, Stage } from '../plan/types.js';
import { cut } from '../text.js';
import type { StepEdit } from './types.js';

/** The values that ARG instructions give a variable, as written. An ARG without a value gives none. */
function defaultsOf(instructions: Instruction[], name: string): string[] {
  return instructions
    .flatMap(({ keyword, words }) => (keyword === 'ARG' ? words.map((word) => cut(word, '=')) : []))
    .flatMap(([declared, value]) => (declared === name && value ? value : []));
}

function hasGlobalDefault({ dockerfile: { instructions } }: Plan, name: string): boolean {
  const firstStage = instructions.findIndex(({ keyword }) => keyword === 'FROM');
  return defaultsOf(instructions.slice(0, firstStage), name).length > 0;
}

/** An ARG counts only in its own stage, because buildah does not pass it on to the next. */
function isSet(plan: Plan, stage: Stage, line: number, name: string, kind: 'arg' | 'env'): boolean {
  const above = (stages: Stage[]): Instruction[] =>
    stages
      .flatMap(({ steps }) => steps.map(({ instruction }) => instruction))
      .filter((one) => one.line < line);
  const inEnvironment = above(lineage(plan, stage)).some(
    ({ keyword, words }) => keyword === 'ENV' && words.some((word, at) => at % 2 === 0 && word === name),
  );
  if (inEnvironment || kind === 'env') return inEnvironment;
  const own = above([stage]);
  const isDeclared = own.some(({ keyword, words }) => keyword === 'ARG' && words.includes(name));
  const hasValue = hasGlobalDefault(plan, name) || plan.settings.some(([setting]) => setting === name);
  return defaultsOf(own, name).length > 0 || (isDeclared && hasValue);
}

function declaration(plan: Plan, kind: 'arg' | 'env', name: string, value: string): string {
  const { instructions } = plan.dockerfile;
  const keyword = /^[a-z]/.test(instructions[0]!.text) ? kind : kind.toUpperCase();
  if (kind === 'arg' && hasGlobalDefault(plan, name)) return `${keyword} ${name}`;
  // Where another stage already has a value, both stages get the same one.
  const chosen = kind === 'arg' && defaultsOf(instructions, name).find((one) => !one.includes('$'));
  return `${keyword} ${name}=${chosen || (value.includes(' ') ? `"${value}"` : value)}`;
}

/** The lines to add above each step. */
export function declarations(plan: Plan, edits: StepEdit[]): { line: number; text: string[] }[] {
  const byLine = new Map<number, string[]>();
  const declared = new Set<string>();
  for (const { line, edit } of edits.toSorted((one, two) => one.line - two.line)) {
    if (edit.kind !== 'arg' && edit.kind !== 'env') continue;
    const stage = plan.stages.find(({ steps }) =>
      steps.some(({ instruction, triggered }) => instruction.line === line && !triggered),
    );
    if (
      !stage ||
      declared.has(`${stage.index} ${edit.name}`) ||
      isSet(plan, stage, line, edit.name, edit.kind)
    )
      continue;
    declared.add(`${stage.index} ${edit.name}`);
    byLine.set(line, [...(byLine.get(line) ?? []), declaration(plan, edit.kind, edit.name, edit.value)]);
  }
  return [...byLine].map(([line, text]) => ({ line, text }));
}
