import type { ByteString } from '../base/bytes.js';
import { Automaton, type State, type Token } from './automaton.js';
import { ruleTokens, strayRegExpAt, type Dialect, type Rule } from './rule.js';

interface Compiled {
  rules: Rule[];
  dialect: Dialect;
  automaton: Automaton;
}

/** Where a builder's reading of a rule cannot be foreseen, this one hides no more than any could. */
function cautious(rule: Rule, dialect: Dialect): Token[] | undefined {
  const tokens = ruleTokens(rule.pattern, dialect);
  const stray = strayRegExpAt(rule.pattern, dialect);
  if (stray < 0) return tokens;
  if (!rule.negated) return undefined;
  const certain = /[|[\\]/.test(rule.pattern)
    ? ''
    : rule.pattern.slice(0, rule.pattern.lastIndexOf('/', stray) + 1);
  return ruleTokens(`${certain}**`, dialect);
}

/** What a list of ignore rules says of one path. A walk carries it down with `child`. */
export class Filter {
  #inside: State | undefined;

  private constructor(
    private readonly compiled: Compiled,
    private readonly parent: Filter | undefined,
    private readonly name: ByteString,
    private readonly state: State,
    private readonly depth: number,
    /** The rules that matched here or above and still count below, in order. */
    private readonly inherited: readonly number[],
    /** The last rule that matched. */
    readonly decidedBy: Rule | undefined,
  ) {}

  /** The filter at the root, which is never hidden. */
  static of(given: Rule[], dialect: Dialect): Filter {
    const kept = given.flatMap((rule) => {
      const tokens = cautious(rule, dialect);
      return tokens ? [{ rule, tokens }] : [];
    });
    const automaton = new Automaton(kept.map(({ tokens }) => tokens));
    const compiled = { rules: kept.map(({ rule }) => rule), dialect, automaton };
    return new Filter(compiled, undefined, '', automaton.start, 0, [], undefined);
  }

  get hidden(): boolean {
    return this.decidedBy?.negated === false;
  }

  /** Whether a walk finds nothing below this directory, and so need not read it. */
  get closed(): boolean {
    if (!this.hidden) return false;
    const { rules, dialect } = this.compiled;
    const last = this.inherited.at(-1) ?? -1;
    const reachable =
      (last >= 0 && rules[last]!.negated) ||
      this.#stateInside().open.some((rule) => rule > last && rules[rule]!.negated);
    if (!reachable || dialect === 'buildkit') return !reachable;
    // The others enter a hidden directory only if a `!` rule starts with its very name.
    const prefix = dialect === 'classic' ? `${this.#path()}/` : this.#path();
    return !rules.some(({ negated, pattern }) => negated && `${pattern}/`.startsWith(prefix));
  }

  child(name: ByteString): Filter {
    const { rules, dialect, automaton } = this.compiled;
    const state = automaton.advance(this.#stateInside(), name);
    const depth = this.depth + 1;
    let { inherited } = this;
    let decidedBy = inherited.length > 0 ? rules[inherited.at(-1)!] : undefined;
    if (state.matched.length > 0) {
      const above = new Set(inherited);
      const passed: number[] = [];
      decidedBy = undefined;
      for (const index of [...new Set([...inherited, ...state.matched])].sort((a, b) => a - b)) {
        const rule = rules[index]!;
        // BuildKit forgets a rule that changed nothing where it matched. The classic builder tries a rule on
        // one parent only: the one with as many components as the rule has.
        const lasts =
          dialect === 'buildkit'
            ? rule.negated === (decidedBy?.negated === false)
            : dialect === 'buildah' || rule.pattern.split('/').length === depth;
        if (lasts || above.has(index)) passed.push(index);
        decidedBy = rule;
      }
      inherited = passed;
    }
    return new Filter(this.compiled, this, name, state, depth, inherited, decidedBy);
  }

  #stateInside(): State {
    return (this.#inside ??= this.parent ? this.compiled.automaton.advance(this.state, '/') : this.state);
  }

  #path(): ByteString {
    return this.parent?.parent ? `${this.parent.#path()}/${this.name}` : this.name;
  }
}
