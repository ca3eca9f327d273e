// The audit of a Dockerfile: walks the stages that the target needs, and checks each instruction against the rules.
import { isDscError, throwIfInterrupted } from '../../../base/errors.js';
import type { Selector } from '../../../source/context/select.js';
import { Budget } from '../../../source/dockerfile/expand.js';
import type { Instruction } from '../../../source/dockerfile/syntax.js';
import { resolveImages } from '../../../source/images.js';
import { platformArguments } from '../../../source/plan/platform.js';
import { GlobalScope, StageScope } from '../../../source/plan/scope.js';
import type { Plan, Stage, Step } from '../../../source/plan/types.js';
import { givenArguments } from '../../../source/recipe.js';
import type { Source } from '../../../source/source.js';
import { shown } from '../../../source/text.js';
import type { IgnoredRules } from '../ignore.js';
import { commandsOf } from '../../../source/shell/commands.js';
import type { AuditOptions, Finding } from '../types.js';
import { Clones } from './git.js';
import { lineage } from '../../../source/plan/stages.js';
import { checkNpm } from './npm.js';
import { checkPip } from './pip.js';
import type { Problem } from './problem.js';
import { checkDownload, checkGitDirectory, checkUrls, isUnpinnedImage, unpinnedImage } from './sources.js';
import { StageState } from './stage-state.js';
import { checkSystemPackages } from './system-packages.js';

const COMMAND_CHECKS = [checkSystemPackages, checkPip, checkNpm, checkDownload];

/** What the shell is given. A lone heredoc is the script itself, unless it names another interpreter. */
function codeOf({ form, words, heredocs }: Instruction): string | string[] {
  if (form === 'json') return words;
  const [command = ''] = words;
  const [first] = heredocs;
  if (first && /^<<-?\s*\S+$/.test(command.trim()))
    return /^#!(?!.{0,200}sh\b)/.test(first.body) ? '' : first.body;
  return `${command}\n${heredocs.map(({ body, name }) => `${body}${name}\n`).join('')}`;
}

class DockerfileWalk {
  readonly problems: [Step, Problem][] = [];
  readonly warnings: string[] = [];
  readonly #states = new Map<number, StageState>();
  readonly #shipped: Set<Stage>;
  readonly #selector: Selector;
  readonly #globals: GlobalScope;

  /** The plan keeps no values of arguments, so they are worked out again here, by the same rules. */
  constructor(
    private readonly source: Source,
    private readonly plan: Plan,
  ) {
    this.#shipped = new Set(lineage(plan));
    this.#selector = source.selector(plan);
    const { escape, instructions } = plan.dockerfile;
    this.#globals = new GlobalScope(givenArguments(source.recipe), {
      escape,
      quotes: true,
      budget: new Budget(source.limits),
    });
    for (const prefix of ['BUILD', 'TARGET'] as const) {
      for (const [name, value] of platformArguments(prefix, plan.platform))
        this.#globals.predefine(name, value, []);
    }
    this.#globals.predefine('TARGETSTAGE', plan.stages.at(-1)!.name || 'default', []);
    const preamble = instructions.slice(
      0,
      instructions.findIndex(({ keyword }) => keyword === 'FROM'),
    );
    for (const { words } of preamble) for (const word of words) this.#globals.declare(word);
  }

  stage(stage: Stage): void {
    const { base } = stage;
    const parent = base.kind === 'stage' ? this.#states.get(base.index) : undefined;
    const scope =
      parent?.scope.inherit() ?? new StageScope(this.#globals, this.plan.builder, base.kind !== 'scratch');
    const state = new StageState(scope, this.source.limits, parent);
    this.#states.set(stage.index, state);
    const clones = new Clones<Step>();
    for (const step of stage.steps) {
      this.#learn(step, state);
      this.#read(step, state, this.#shipped.has(stage));
      this.#add(step, checkUrls(step));
      if (step.instruction.keyword === 'RUN') this.#run(step, state, clones);
    }
    for (const [step, problem] of clones.problems) this.#add(step, [problem]);
  }

  #add(step: Step, problems: Problem[]): void {
    for (const problem of problems) this.problems.push([step, problem]);
  }

  #learn({ instruction, words, origins }: Step, state: StageState): void {
    const { keyword, text, heredocs } = instruction;
    if (keyword === 'ARG') for (const word of instruction.words) state.scope.declare(word);
    for (let at = 0; keyword === 'ENV' && at < words.length; at += 2)
      state.scope.setEnvironment(words[at]!.text, words[at + 1]!);
    if (keyword === 'FROM') state.noteSnapshots(words[0]?.text.replace(/^docker\.io\//, '') ?? '');
    if (!['RUN', 'COPY', 'ADD'].includes(keyword)) return;
    for (const written of [text, ...heredocs.map(({ body }) => body)])
      state.noteSnapshots(written.replace(/^[ \t]*#.*/gm, ''));
    const unpacks = keyword === 'ADD' && words.some((word) => /\.(?:tar|t[gx]z)\b/.test(word.text));
    state.opaque ||= unpacks || origins.some(({ kind }) => kind !== 'directory');
  }

  #read(step: Step, state: StageState, shipped: boolean): void {
    for (const read of step.reads) {
      state.opaque ||= read.how === 'all';
      if (read.how === 'all' || read.how === 'extra') continue;
      try {
        const selection = this.#selector.select(read);
        state.addFiles(step, selection);
        if (read.how !== 'mount')
          this.#add(step, checkGitDirectory(selection, this.#selector.ignoreFileFor(read)?.path, shipped));
      } catch (error) {
        // The audit may run before the files that the build copies are made.
        if (!isDscError(error, 'bad-source')) throw error;
        state.addMissingFile(read.path.text);
        this.warnings.push(
          `${this.plan.file}:${step.instruction.line}: ${error.message}, so it was not checked`,
        );
      }
    }
  }

  #run(step: Step, state: StageState, clones: Clones<Step>): void {
    const code = codeOf(step.instruction);
    const script = [code].flat().join(' ');
    for (const command of commandsOf(code, (name) => state.variable(name), this.#globals.lexing.budget)) {
      state.noteSnapshots(command.args.join(' '));
      for (const check of COMMAND_CHECKS) this.#add(step, check(command, state));
      const fetches = clones.note(command, script, step);
      state.opaque ||= fetches || ['tar', 'unzip'].includes(command.program);
    }
  }
}

/** The present digests of the unpinned images whose findings are not turned off. */
async function digestsFor(
  plan: Plan,
  ignored: IgnoredRules,
  options: AuditOptions,
): Promise<Map<string, string>> {
  const counts = ({ instruction: { line } }: Step): boolean =>
    !ignored.covers({ rule: 'unpinned-base', line });
  const stages = plan.stages.map((stage) => ({ ...stage, steps: stage.steps.filter(counts) }));
  const digests = new Map<string, string>();
  await resolveImages({ ...plan, stages }, digests, options);
  return digests;
}

export async function auditDockerfile(
  source: Source,
  plan: Plan,
  ignored: IgnoredRules,
  options: AuditOptions,
): Promise<{ findings: Finding[]; warnings: string[] }> {
  if (plan.foreign) {
    return {
      findings: [],
      warnings: [`${plan.file} is for the frontend ${shown(plan.syntax!)}, whose language dsc does not know`],
    };
  }
  const digests = source.recipe.resolveBases ? await digestsFor(plan, ignored, options) : undefined;
  const walk = new DockerfileWalk(source, plan);
  for (const stage of plan.stages) {
    throwIfInterrupted(options.signal);
    for (const step of stage.steps) {
      for (const origin of step.origins.filter(isUnpinnedImage)) {
        walk.problems.push([step, unpinnedImage(step, origin, digests?.get(origin.reference))]);
      }
    }
    walk.stage(stage);
  }
  const findings = walk.problems.map(
    ([{ instruction }, { rule, severity = 'error', message, fix }]): Finding => {
      const { line, endLine } = instruction;
      return { rule, severity, message: shown(message), fix: shown(fix), line, endLine };
    },
  );
  return { findings, warnings: walk.warnings };
}
