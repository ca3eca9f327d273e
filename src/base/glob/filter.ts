// This folder matches path patterns: the wildcards of COPY and --exclude, and the rules of ignore files.
import type { ByteString } from '../bytes.js';
import { Automaton, characters, type State, type Token } from './automaton.js';
import { ruleTokens, strayRegExpAt, type Dialect, type Rule } from './rule.js';

interface Compiled {
  rules: Rule[];
  dialect: Dialect;
}

/** Where a path has led in each group of rules that can still match. */
type Progress = readonly (readonly [Automaton, State])[];

// One automaton for hundreds of rules would have too many states to remember.
const RULES_IN_GROUP = 32;

function advance(progress: Progress, text: ByteString): Progress {
  const codes = characters(text);
  const reached: [Automaton, State][] = [];
  for (const [automaton, from] of progress) {
    const state = automaton.advance(from, codes);
    if (state.places.length > 0) reached.push([automaton, state]);
  }
  return reached;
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
  #inside: Progress | undefined;

  private constructor(
    private readonly compiled: Compiled,
    private readonly parent: Filter | undefined,
    private readonly name: ByteString,
    private readonly progress: Progress,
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
    const start: [Automaton, State][] = [];
    for (let first = 0; first < kept.length; first += RULES_IN_GROUP) {
      const automaton = new Automaton(
        kept.slice(first, first + RULES_IN_GROUP).map(({ tokens }) => tokens),
        first,
      );
      start.push([automaton, automaton.start]);
    }
    return new Filter(
      { rules: kept.map(({ rule }) => rule), dialect },
      undefined,
      '',
      start,
      0,
      [],
      undefined,
    );
  }

  get hidden(): boolean {
    return this.decidedBy?.negated === false;
  }

  /** The rules that match this very path, whether or not they decide about it. */
  get rulesMatching(): Rule[] {
    return this.progress.flatMap(([, { matched }]) => matched.map((index) => this.compiled.rules[index]!));
  }

  /** The rules that can still match a path below this directory. */
  get rulesOpenBelow(): Rule[] {
    return this.#progressInside().flatMap(([, { open }]) => open.map((index) => this.compiled.rules[index]!));
  }

  /** Whether a walk finds nothing below this directory, and so need not read it. */
  get closed(): boolean {
    if (!this.hidden) return false;
    const { rules, dialect } = this.compiled;
    const last = this.inherited.at(-1) ?? -1;
    const reachable =
      (last >= 0 && rules[last]!.negated) ||
      this.#progressInside().some(([, { open }]) => open.some((rule) => rule > last && rules[rule]!.negated));
    if (!reachable || dialect === 'buildkit') return !reachable;
    // The others enter a hidden directory only if a `!` rule starts with its very name.
    const prefix = dialect === 'classic' ? `${this.#path()}/` : this.#path();
    return !rules.some(({ negated, pattern }) => negated && `${pattern}/`.startsWith(prefix));
  }

  child(name: ByteString): Filter {
    const { rules, dialect } = this.compiled;
    const progress = advance(this.#progressInside(), name);
    const depth = this.depth + 1;
    let { inherited } = this;
    let decidedBy = inherited.length > 0 ? rules[inherited.at(-1)!] : undefined;
    if (progress.some(([, { matched }]) => matched.length > 0)) {
      const matching = progress.flatMap(([, { matched }]) => matched);
      const above = new Set(inherited);
      const passed: number[] = [];
      decidedBy = undefined;
      for (const index of [...new Set([...inherited, ...matching])].sort((a, b) => a - b)) {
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
    return new Filter(this.compiled, this, name, progress, depth, inherited, decidedBy);
  }

  at(components: readonly ByteString[]): Filter {
    return components.reduce<Filter>((filter, name) => filter.child(name), this);
  }

  #progressInside(): Progress {
    return (this.#inside ??= this.parent ? advance(this.progress, '/') : this.progress);
  }

  #path(): ByteString {
    return this.parent?.parent ? `${this.parent.#path()}/${this.name}` : this.name;
  }
}
