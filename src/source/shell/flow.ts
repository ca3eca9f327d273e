// Follows the control flow of a script: which of its commands run, may run, or do not run.
import { isUnknown } from './arguments.js';
import type { Command } from './types.js';
import { anyOf, not, type Truth } from './conditions.js';
import { matchesPattern } from './paths.js';
import {
  UNKNOWN,
  type Pipeline,
  type Script,
  type ShellNode,
  type SimpleCommand,
  type Word,
} from './syntax.js';

/** `likely`: an ordinary command, which succeeds in a build that works. */
export type Status = Truth | 'likely';

/** What the constructs around a command give to it. */
export interface Context {
  certain: boolean;
  outputs: string[];
  captured: boolean;
  /** The commands before it in a pipeline. */
  piped: Command[];
}

type Branch = { body: Script; applies: () => Truth };

const MOST_ROUNDS = 30;

export abstract class Flow {
  readonly commands: Command[] = [];
  protected readonly functions = new Map<string, Script>();
  protected cwd = '/';
  /** Set by an `exit` or `return` that surely runs. */
  protected stopped = false;

  protected abstract simple(node: SimpleCommand, context: Context): Status;
  protected abstract fields(word: Word, context: Context, inCondition?: boolean): string[];
  protected abstract setLoopVariable(name: string, value: string): void;

  /** `decidesStep` says that the script's status is that of the RUN, so its last `&&` chain has to run in full. */
  protected run(script: Script, context: Context, decidesStep = false): Status {
    const lastChain = script.findLastIndex(({ operator }) => operator !== '&&');
    const mustRunFrom = decidesStep && !script[lastChain]?.operator ? lastChain : Infinity;
    let status: Status = true;
    for (const [at, pipeline] of script.entries()) {
      if (this.stopped) break;
      const operator = at > mustRunFrom ? undefined : pipeline.operator;
      status = this.#chained(pipeline, operator, status, context);
    }
    return status;
  }

  /** As in a subshell: `cd` and `exit` have no effect after it. */
  protected isolated(run: () => Status): Status {
    const { cwd } = this;
    const status = run();
    [this.cwd, this.stopped] = [cwd, false];
    return status;
  }

  #chained(pipeline: Pipeline, operator: Pipeline['operator'], before: Status, context: Context): Status {
    if (!operator) return this.#pipeline(pipeline, context);
    if (before === (operator === '||')) return before;
    const runs = operator === '&&' ? before !== undefined : before === false;
    const status = this.#pipeline(pipeline, runs ? context : { ...context, certain: false });
    if (!runs) return operator === '||' && status !== undefined ? 'likely' : undefined;
    // `[ a = a ] && first || second` is meant as if and else.
    return before === true && status === 'likely' ? true : status;
  }

  #pipeline({ nodes, negated }: Pipeline, context: Context): Status {
    let [status, piped]: [Status, Command[]] = [true, context.piped];
    for (const [at, node] of nodes.entries()) {
      const first = this.commands.length;
      const intoPipe = at < nodes.length - 1 && { outputs: [], captured: true };
      status = this.#node(node, { ...context, ...intoPipe, piped });
      piped = this.commands.slice(first);
    }
    return negated ? not(truthOf(status)) : status;
  }

  #node(node: ShellNode, outer: Context): Status {
    const outputs = node.outputs.flatMap((word) => this.fields(word, outer));
    const context = outputs.length > 0 ? { ...outer, outputs, captured: false } : outer;
    switch (node.kind) {
      case 'simple':
        return this.simple(node, context);
      case 'group':
        return node.subshell
          ? this.isolated(() => this.run(node.body, context))
          : this.run(node.body, context);
      case 'function':
        this.functions.set(node.name, node.body);
        break;
      case 'if':
        this.#firstOf(
          node.branches.map(({ condition, body }) => ({
            body,
            applies: () => !condition || truthOf(this.run(condition, context)),
          })),
          context,
        );
        break;
      case 'case':
        this.#case(node, context);
        break;
      case 'for':
        this.#for(node, context);
        break;
      case 'while':
        this.run(node.condition, context);
        this.run(node.body, context);
    }
    return 'likely';
  }

  #firstOf(branches: Branch[], context: Context): void {
    let { certain } = context;
    for (const { applies, body } of branches) {
      const truth = applies();
      certain &&= truth !== undefined;
      if (truth !== false) this.run(body, { ...context, certain });
      if (truth) return;
    }
  }

  #case({ word, branches }: Extract<ShellNode, { kind: 'case' }>, context: Context): void {
    const textOf = (one: Word): string => this.fields(one, context, true).join(' ');
    const subject = textOf(word);
    const matches = (pattern: string): Truth =>
      pattern === '*' || (isUnknown(subject + pattern) ? undefined : matchesPattern(pattern, subject));
    this.#firstOf(
      branches.map(({ patterns, body }) => ({
        body,
        applies: () => anyOf(patterns.map(textOf).map(matches)),
      })),
      context,
    );
  }

  #for({ name, items, body }: Extract<ShellNode, { kind: 'for' }>, context: Context): void {
    const values = items.flatMap((word) => this.fields(word, context));
    const isList =
      values.length > 0 && values.length <= MOST_ROUNDS && !values.some((one) => /[*?{]/.test(one));
    // A loop over numbers tries one command again and again.
    for (const value of isList && !values.every((one) => /^\d+$/.test(one)) ? values : [UNKNOWN]) {
      this.setLoopVariable(name, value);
      this.run(body, context);
    }
  }
}

const truthOf = (status: Status): Truth => (status === 'likely' ? undefined : status);
