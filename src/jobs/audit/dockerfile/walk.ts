// Walks the steps of a plan in order, and checks each against the rules.
import { isDscError } from '../../../base/errors.js';
import type { Selector } from '../../../source/context/select.js';
import { Budget } from '../../../source/dockerfile/expand.js';
import { flagValues } from '../../../source/dockerfile/instruction.js';
import type { Instruction } from '../../../source/dockerfile/syntax.js';
import { platformArguments } from '../../../source/plan/platform.js';
import { GlobalScope, StageScope } from '../../../source/plan/scope.js';
import { targetStage } from '../../../source/plan/stages.js';
import type { Plan, Stage } from '../../../source/plan/types.js';
import { givenArguments } from '../../../source/recipe.js';
import { commandsOf, type Command } from '../../../source/shell/commands.js';
import { resolvePath } from '../../../source/shell/paths.js';
import type { Source } from '../../../source/source.js';
import { checkChangingValues } from './changing-values.js';
import { Downloads } from './downloads.js';
import { Clones } from './git.js';
import { checkInstallers } from './installers/index.js';
import type { Place, Placed, Problem } from './problem.js';
import { checkGitDirectory, checkUrl } from './sources.js';
import { StageState } from './stage-state.js';

/** How far ahead a removal is looked for, so that a huge script stays cheap. */
const MOST_LATER_COMMANDS = 300;

/** A RUN step with what it starts. */
export interface Run extends Place {
  commands: Command[];
  /** The directories whose content does not stay in the layer: cache and tmpfs mounts. */
  mounts: string[];
}

/** What the shell is given. A lone heredoc is the script itself, unless it names another interpreter. */
function codeOf({ form, words, heredocs }: Instruction): string | string[] {
  if (form === 'json') return words;
  const [command = ''] = words;
  const [first] = heredocs;
  if (first && /^<<-?\s*\S+$/.test(command.trim())) {
    const interpreter = /^#!(?!.{0,200}sh\b)(.{0,200})/.exec(first.body)?.[1];
    return interpreter ? interpreter.trim().split(/\s+/) : first.body;
  }
  return `${command}\n${heredocs.map(({ body, name }) => `${body}${name}\n`).join('')}`;
}

function mountsOf(instruction: Instruction, { scope, workdir }: StageState): string[] {
  return flagValues(instruction, 'mount').flatMap((mount) => {
    const target = /(?:^|,)(?:target|dst|destination)=([^,]+)/.exec(mount)?.[1];
    return target && /(?:^|,)type=(?:cache|tmpfs)/.test(mount)
      ? resolvePath(workdir, scope.expand(target).text)
      : [];
  });
}

/** The plan keeps no values of arguments, so they are worked out again here, by the same rules. */
function globalScope({ recipe, limits }: Source, plan: Plan): GlobalScope {
  const { escape, instructions } = plan.dockerfile;
  const globals = new GlobalScope(givenArguments(recipe), {
    escape,
    quotes: true,
    budget: new Budget(limits),
  });
  for (const prefix of ['BUILD', 'TARGET'] as const) {
    for (const [name, value] of platformArguments(prefix, plan.platform)) globals.predefine(name, value, []);
  }
  globals.predefine('TARGETSTAGE', targetStage(plan).name || 'default', []);
  const firstFrom = instructions.findIndex(({ keyword }) => keyword === 'FROM');
  for (const { words } of instructions.slice(0, firstFrom)) for (const word of words) globals.declare(word);
  return globals;
}

export class DockerfileWalk {
  readonly runs: Run[] = [];
  readonly warnings: string[] = [];
  readonly #problems: Placed[] = [];
  readonly #downloads = new Downloads();
  readonly #states = new Map<number, StageState>();
  readonly #selector: Selector;
  readonly #globals: GlobalScope;

  constructor(
    private readonly source: Source,
    private readonly plan: Plan,
  ) {
    this.#selector = source.selector(plan);
    this.#globals = globalScope(source, plan);
  }

  get problems(): Placed[] {
    return [...this.#problems, ...this.#downloads.problems];
  }

  stage(stage: Stage): void {
    const { base } = stage;
    const parent = base.kind === 'stage' ? this.#states.get(base.index) : undefined;
    const scope =
      parent?.scope.inherit() ?? new StageScope(this.#globals, this.plan.builder, base.kind !== 'scratch');
    const state = new StageState(scope, this.plan.platform, this.source.limits, parent);
    this.#states.set(stage.index, state);
    const clones = new Clones();
    for (const step of stage.steps) {
      const place = { stage, step };
      state.apply(step);
      const destination = resolvePath(state.workdir, step.words.at(-1)?.text ?? '');
      this.#checkReads(place, state, destination);
      this.#checkUrls(place, destination);
      if (step.instruction.keyword === 'RUN') this.#checkRun(place, state, clones);
    }
    for (const placed of clones.problems) this.#problems.push(placed);
  }

  #add(place: Place, problems: Problem[]): void {
    for (const problem of problems) this.#problems.push({ ...place, problem });
  }

  #checkReads(place: Place, state: StageState, destination: string): void {
    for (const read of place.step.reads) {
      state.files.opaque ||= read.how === 'all';
      if (read.how === 'all' || read.how === 'extra') continue;
      state.files.readsContext = true;
      try {
        const selection = this.#selector.select(read);
        state.addFiles(place.step, selection);
        if (read.how !== 'mount')
          this.#add(
            place,
            checkGitDirectory(selection, this.#selector.ignoreFileFor(read)?.path, destination),
          );
      } catch (error) {
        if (!isDscError(error, 'bad-source')) throw error;
        state.files.addMissing(read.path.text);
        this.warnings.push(
          `${this.plan.file}:${place.step.instruction.line}: ${error.message}, so it was not checked`,
        );
      }
    }
  }

  #checkUrls(place: Place, destination: string): void {
    for (const origin of place.step.origins) {
      if (origin.kind !== 'url') continue;
      for (const problem of checkUrl(place.step, origin, destination)) {
        if (problem.rule === 'unchecked-add' && !origin.given)
          this.#downloads.noteAdd(place, origin.url, problem);
        else this.#add(place, [problem]);
      }
    }
  }

  #checkRun(place: Place, state: StageState, clones: Clones): void {
    const code = codeOf(place.step.instruction);
    const script = [code].flat().join(' ');
    const commands = commandsOf(
      code,
      state.presentVariables(),
      this.#globals.lexing.budget,
      state.surroundings,
    );
    this.runs.push({ ...place, commands, mounts: mountsOf(place.step.instruction, state) });
    for (const [at, command] of commands.entries()) {
      state.noteSnapshots(command.args.join(' '));
      const problems = [
        ...checkInstallers(command, state),
        ...checkChangingValues(command, () => commands.slice(at + 1, at + MOST_LATER_COMMANDS)),
      ];
      this.#add(place, command.certain ? problems : problems.map(inUncertainBranch));
      this.#downloads.note(command, place);
      const fetches = clones.note(command, script, place);
      state.files.opaque ||= fetches || ['tar', 'unzip'].includes(command.program);
    }
  }
}

function inUncertainBranch(problem: Problem): Problem {
  return { ...problem, severity: 'warning', message: `${problem.message} (in a branch that may not run)` };
}
