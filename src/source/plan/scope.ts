import { DscError } from '../../base/errors.js';
import { FieldHash } from '../../base/hash.js';
import {
  expand,
  type Doubt,
  type Lexing,
  type Lookup,
  type Value,
  type Variable,
} from '../dockerfile/expand.js';
import type { Builder } from '../recipe.js';
import { bytesOf, cut } from '../text.js';

const DEFAULT_PATH = '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin';

/** A variable with the hash of how it got its value (SPEC.md, "Bindings"), which contains nothing of the host. */
export interface Bound extends Variable {
  binding: string;
}

function binding(kind: 'unset' | 'value' | 'expression', ...fields: string[]): string {
  return new FieldHash('binding').add(kind, ...fields.map(bytesOf)).hex();
}

export const UNSET: Bound = { doubts: [], binding: binding('unset') };

export function literal(text: string): Bound & Value {
  return { text, doubts: [], binding: binding('value', text) };
}

function doubting<Kind extends Variable>(variable: Kind, doubt: Doubt): Kind {
  return variable.doubts.includes(doubt) ? variable : { ...variable, doubts: [...variable.doubts, doubt] };
}

/**
 * Newer builders let each word of an ARG see the words before it, and so does dsc. Older ones expand all words
 * first. This does the latter, and returns a test of whether a word's value then differs.
 */
function olderReading(
  words: string[],
  lookup: Lookup,
  { given, lexing }: GlobalScope,
): (at: number, text?: string) => boolean {
  const older = words.map((word, at) => {
    const [name, fallback] = cut(word, '=');
    if (at === 0 || given.has(name) || !fallback?.includes('$')) return undefined;
    try {
      return { text: expand(fallback, lookup, lexing).text };
    } catch (error) {
      if (error instanceof DscError && error.code === 'bad-source') return {};
      throw error;
    }
  });
  return (at, text) => older[at] !== undefined && older[at].text !== text;
}

/** The arguments before the first FROM. */
export class GlobalScope {
  readonly variables = new Map<string, Bound>();

  constructor(
    readonly given: ReadonlyMap<string, string>,
    readonly lexing: Lexing,
  ) {}

  predefine(name: string, text: string, doubts: Doubt[]): void {
    this.variables.set(name, this.#fromOutside(name) ?? { ...UNSET, text, doubts });
  }

  /** The words of one ARG. Returns the names to which older builders give another value. */
  declareLine(words: string[]): string[] {
    const differs = olderReading(words, (name) => this.lookup(name), this);
    return words.flatMap((word, at) => {
      const name = this.declare(word);
      if (!differs(at, this.lookup(name).text)) return [];
      this.variables.set(name, doubting(this.lookup(name), `builder:${name}`));
      return name;
    });
  }

  /** One word of an ARG. Returns its name. */
  declare(word: string): string {
    const [name, fallback] = cut(word, '=');
    const known =
      this.#fromOutside(name) ?? (fallback === undefined ? this.lookup(name) : this.bind(fallback));
    this.variables.set(name, doubting(known, `argument:${name}`));
    return name;
  }

  lookup(name: string): Bound {
    return this.variables.get(name) ?? UNSET;
  }

  bind(word: string): Bound & Value {
    const { text, doubts, names } = expand(word, (name) => this.lookup(name), this.lexing);
    if (names.length === 0) return literal(text);
    const used = names.map((name) => this.lookup(name).binding).join('');
    return { text, doubts, binding: binding('expression', word, used) };
  }

  #fromOutside(name: string): Bound | undefined {
    const text = this.given.get(name);
    return text === undefined ? undefined : literal(text);
  }
}

/** The variables of one stage, as its instructions run. */
export class StageScope {
  #environment = new Map<string, Variable>();
  #arguments = new Map<string, Variable>();
  /** BuildKit's view: whichever of ENV and ARG came last. A stage starts with its parent's ARGs, then its ENVs. */
  #latest = new Map<string, Variable>();

  constructor(
    private readonly globals: GlobalScope,
    private readonly builder: Builder,
    /** Whether it starts from an image, whose environment is unknown. */
    private readonly onImage: boolean,
  ) {}

  /** For a stage that starts from this one. */
  inherit(): StageScope {
    const child = new StageScope(this.globals, this.builder, this.onImage);
    this.globals.lexing.budget.spend(this.#latest.size * 16);
    child.#environment = new Map(this.#environment);
    child.#latest = new Map([...this.#latest, ...this.#environment]);
    return child;
  }

  expand(word: string, lexing = this.globals.lexing): Value {
    const { text, doubts } = expand(word, (name) => this.#lookup(name), lexing);
    return { text, doubts };
  }

  /** The body of a heredoc, where quotes are text and the escape is always a backslash. */
  expandBody(body: string): Value {
    return this.expand(body, { ...this.globals.lexing, escape: '\\', quotes: false });
  }

  /** As buildah expands the name after `from=`, where it also sees the global arguments. */
  expandWithGlobals(word: string): string {
    const lookup = (name: string): Variable => {
      const own = this.#lookup(name);
      return own.text === undefined ? this.globals.lookup(name) : own;
    };
    return expand(word, lookup, this.globals.lexing).text;
  }

  setEnvironment(name: string, value: Value): void {
    this.#environment.set(name, value);
    this.#latest.set(name, value);
  }

  /** The words of one ARG. `sameLine` has the names to which older builders give another value. */
  declareLine(words: string[]): {
    declared: [name: string, binding: string][];
    values: Variable[];
    sameLine: string[];
  } {
    const differs = olderReading(words, (name) => this.#lookup(name), this.globals);
    const sameLine: string[] = [];
    const declared = words.map((word, at) => {
      const [name, binding] = this.declare(word);
      const variable = this.#arguments.get(name)!;
      if (differs(at, variable.text)) {
        sameLine.push(name);
        this.#setArgument(name, doubting(variable, `builder:${name}`));
      }
      return [name, binding] as [string, string];
    });
    return { declared, values: declared.map(([name]) => this.#arguments.get(name)!), sameLine };
  }

  #setArgument(name: string, variable: Variable): void {
    this.#arguments.set(name, variable);
    this.#latest.set(name, variable);
  }

  /** One word of an ARG. Returns its name and binding. */
  declare(word: string): [name: string, binding: string] {
    const [name, fallback] = cut(word, '=');
    const given = this.globals.given.get(name);
    let bound = given === undefined ? this.globals.lookup(name) : literal(given);
    if (given === undefined && fallback !== undefined) {
      const { text, doubts, names } = expand(fallback, (used) => this.#lookup(used), this.globals.lexing);
      bound =
        names.length === 0 ? literal(text) : { text, doubts, binding: binding('expression', fallback, '') };
    }
    const variable = doubting(bound.text === undefined ? this.#lookup(name) : bound, `argument:${name}`);
    this.#setArgument(name, variable);
    return [name, bound.binding];
  }

  #lookup(name: string): Variable {
    const buildKit = this.#latest.get(name);
    // For buildah and the classic builder, ENV always wins, and an ARG ends with its stage.
    const others = this.#environment.get(name) ?? this.#arguments.get(name);
    const found = (this.builder === 'docker' ? buildKit : others) ?? this.#inherent(name);
    return buildKit?.text === others?.text ? found : doubting(found, `builder:${name}`);
  }

  #inherent(name: string): Variable {
    if (this.onImage) return { doubts: [`base:${name}`] };
    return name === 'PATH' ? { text: DEFAULT_PATH, doubts: ['builder:PATH'] } : UNSET;
  }
}
