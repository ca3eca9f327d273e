// This folder turns a Dockerfile and its flags into a plan: the stages and steps that a build would run.
import { byCodeUnit } from '../../base/bytes.js';
import type { Limits } from '../../base/limits.js';
import { Budget } from '../dockerfile/expand.js';
import { parseInstruction } from '../dockerfile/instruction.js';
import { parseDockerfile, syntaxOf } from '../dockerfile/parse.js';
import { givenArguments, type Builder, type SourceRecipe } from '../recipe.js';
import { atLine, bytesOf } from '../text.js';
import { definitionFrom } from './definition.js';
import { NamedContexts } from './origin.js';
import { hostPlatform, parsePlatform, platformArguments } from './platform.js';
import { GlobalScope, literal } from './scope.js';
import type { Plan, Stage } from './types.js';
import { findTarget, sectionsOf, StagePlanner } from './sections.js';
import { addOrigin, bareStep, readAll } from './step.js';

/** Everything that a plan is made from. */
export interface PlanInput {
  text: string;
  file: string;
  builder: Builder;
  /** Its `platform` is one platform, or none. */
  recipe: SourceRecipe;
  /** Stands in for this machine's platform where the recipe names none. */
  assumedPlatform?: string;
  limits: Limits;
}

const DOCKERS_OWN_FRONTEND = /(?:^|\/)docker\/dockerfile(?:-upstream)?(?:[:@]|$)/;

export function actsUndeclared(name: string): boolean {
  return name === 'SOURCE_DATE_EPOCH' || name.startsWith('BUILDKIT_');
}

export function sortedByName<Value>(pairs: Iterable<[string, Value]>): [string, Value][] {
  return [...pairs].sort(([a], [b]) => byCodeUnit(bytesOf(a), bytesOf(b)));
}

/** Another frontend may make anything of the file, so all of it counts, with all that it is given. */
function foreignStage({ text, recipe }: PlanInput, syntax: string): Stage {
  const instruction = { ...parseInstruction('FROM scratch', 1, '\\'), text: `# syntax=${syntax}` };
  const given = sortedByName(givenArguments(recipe));
  const contexts = sortedByName(new NamedContexts(recipe.buildContexts).all);
  const names = contexts.map(([name]) => name);
  const fields = [text, recipe.target ?? '', given.length, ...given.flat(), ...names];
  const step = bareStep(instruction, definitionFrom('#syntax', fields));
  step.reads.push(readAll({ name: '', path: recipe.context }));
  for (const [, origin] of contexts) {
    addOrigin(step, origin);
    if (origin.kind === 'directory') step.reads.push(readAll(origin.context));
  }
  return { index: 0, name: '', base: { kind: 'scratch' }, steps: [step] };
}

function settingsOf({ given, variables }: GlobalScope): Plan['settings'] {
  const declared = [...variables].filter(([, { text }]) => text !== undefined);
  const all = new Map([...declared, ...[...given].map(([name, text]) => [name, literal(text)] as const)]);
  return sortedByName(all).flatMap(([name, { binding }]) => (actsUndeclared(name) ? [[name, binding]] : []));
}

export function makePlan(input: PlanInput): Plan {
  const { text, file, builder, recipe, assumedPlatform, limits } = input;
  const given = givenArguments(recipe);
  const stated = recipe.platform ?? assumedPlatform;
  const platform = stated === undefined ? hostPlatform() : parsePlatform(stated);
  const syntax = given.get('BUILDKIT_SYNTAX') || syntaxOf(text);
  const common = { file, builder, platform, syntax };
  if (builder === 'docker' && syntax !== undefined && !DOCKERS_OWN_FRONTEND.test(syntax)) {
    const dockerfile = { escape: '\\', instructions: [], comments: [] };
    return {
      ...common,
      dockerfile,
      foreign: true,
      stages: [foreignStage(input, syntax)],
      settings: [],
      sameLineArguments: [],
    };
  }

  const dockerfile = parseDockerfile(text, file);
  const [preamble, sections] = sectionsOf(dockerfile.instructions, file);
  const target = findTarget(sections, recipe.target, file);
  const globals = new GlobalScope(given, {
    escape: dockerfile.escape,
    quotes: true,
    budget: new Budget(limits),
  });
  for (const [name, value] of platformArguments('BUILD', hostPlatform())) {
    globals.predefine(name, value, [`host:${name}`]);
  }
  for (const [name, value] of platformArguments('TARGET', platform)) {
    globals.predefine(name, value, recipe.platform === undefined ? [`host:${name}`] : []);
  }
  globals.predefine('TARGETSTAGE', sections[target]!.name || 'default', ['builder:TARGETSTAGE']);
  const sameLineGlobals = preamble.flatMap(({ line, words }) =>
    atLine(file, line, () => globals.declareLine(words)).map((name) => ({ line, name })),
  );

  const context = { name: '', path: recipe.context };
  const named = new NamedContexts(recipe.buildContexts);
  const stages = new StagePlanner(sections, { file, builder, context, named, globals }).reachableFrom(target);
  const sameLineArguments = [
    // Before the first FROM, all releases of BuildKit agree.
    ...(builder === 'buildah' ? sameLineGlobals : []),
    ...stages.flatMap(({ steps }) =>
      steps.flatMap(({ instruction: { line }, sameLine = [] }) => sameLine.map((name) => ({ line, name }))),
    ),
  ];
  return { ...common, dockerfile, foreign: false, stages, settings: settingsOf(globals), sameLineArguments };
}
