import { enforceLimit, limitError, type Limits } from '../../base/limits.js';
import { shorten } from '../../base/words.js';
import { badSource } from '../text.js';
import { around, withoutPrefix, withoutSuffix } from './affix.js';

/**
 * Why a value may be another in a real build, and the variable behind that:
 * `base`, the base image may set it; `host`, it is the platform of the machine that builds;
 * `argument`, it is an ARG; `builder`, builders scope it differently.
 */
export type Doubt = `${'base' | 'host' | 'argument' | 'builder'}:${string}`;

export interface Variable {
  /** Absent if it is not set. */
  text?: string;
  doubts: readonly Doubt[];
}

export interface Value extends Variable {
  text: string;
}

export type Lookup = (name: string) => Variable;

const NAME = /\p{Nd}+|[@*#?$!-]|[\p{L}\p{Nd}_]+/uy;
const OPERATOR = /:?[-+?]|##?|%%?|\/\/?|\}/y;
const MOST_NESTED = 200;
/** All the work of one Dockerfile, in words of the largest size. */
const WORDS_IN_BUDGET = 64;

/** Bounds what a Dockerfile's variables can cost: a few lines can double a value again and again. */
export class Budget {
  #spent = 0;

  constructor(readonly limits: Limits) {}

  spend(amount: number): void {
    this.#spent += amount;
    if (this.#spent > this.limits['variable-size'] * WORDS_IN_BUDGET)
      throw limitError(this.limits, 'variable-size');
  }
}

export interface Lexing {
  escape: string;
  /** False in a heredoc, where quotes are text. */
  quotes: boolean;
  budget: Budget;
}

class Expansion {
  readonly doubts = new Set<Doubt>();
  readonly names = new Set<string>();
  #at = 0;
  #depth = 0;
  /** Above 0 while reading the branch of a `${a:-b}` that is not taken. */
  #idle = 0;

  constructor(
    private readonly word: string,
    private readonly lookup: Lookup,
    private readonly lexing: Lexing,
  ) {}

  until(stop: string | undefined, keepsEscapes = false): string {
    let text = '';
    for (let character; (character = this.word[this.#at++]) !== stop;) {
      if (character === undefined) this.#fail(`a ${stop} is missing`);
      if (character === '$') text = this.#grown(text, this.#variable());
      else if (character === this.lexing.escape) {
        text += keepsEscapes ? character : '';
        if (this.#at < this.word.length) text += this.word[this.#at++];
      } else if (this.lexing.quotes && (character === '"' || character === "'")) {
        text = this.#grown(text, this.#quoted(character, keepsEscapes));
      } else text += character;
    }
    return text;
  }

  #quoted(quote: string, keepsEscapes: boolean): string {
    let text = '';
    for (let character; (character = this.word[this.#at++]) !== quote;) {
      if (character === undefined) this.#fail(`a ${quote} is never closed`);
      const next = this.word[this.#at];
      if (quote === "'") text += character;
      else if (character === '$') text = this.#grown(text, this.#variable());
      else if (character === this.lexing.escape && (next === '"' || next === '$' || next === character)) {
        text += (keepsEscapes ? character : '') + this.word[this.#at++];
      } else text += character;
    }
    return text;
  }

  #variable(): string {
    if (this.word[this.#at] !== '{') {
      const name = this.#take(NAME);
      return name ? (this.#read(name) ?? '') : '$';
    }
    this.#at++;
    const name = this.#take(NAME);
    const operator = name && this.#take(OPERATOR);
    if (!operator) this.#fail('a ${ is not followed by a variable name and a valid modifier');
    if (++this.#depth > MOST_NESTED) this.#fail('its variables are nested too deeply');
    const text = this.#substitute(name, operator);
    this.#depth--;
    return text;
  }

  #substitute(name: string, operator: string): string {
    const value = this.#read(name);
    if (operator === '}') return value ?? '';
    if (/[#%/]/.test(operator)) return this.#edit(value ?? '', operator);
    const unset = value === undefined || (operator.startsWith(':') && value === '');
    const taken = unset !== operator.endsWith('+');
    this.#idle += Number(!taken);
    const word = this.until('}');
    this.#idle -= Number(!taken);
    if (!taken) return value ?? '';
    if (!operator.endsWith('?')) return word;
    if (this.#idle > 0 || this.lookup(name).doubts.includes(`base:${name}`)) return '';
    throw badSource(
      `${name} has no value${word && `: ${shorten(word, 200)}`}`,
      `Give it one: --build-arg ${name}=VALUE`,
    );
  }

  #edit(value: string, operator: string): string {
    const replaces = operator.startsWith('/');
    const pattern = this.until(replaces ? '/' : '}', true);
    const doubled = operator.length > 1;
    this.lexing.budget.spend((value.length + 1) * (pattern.length + 4));
    if (!replaces) return (operator.startsWith('#') ? withoutPrefix : withoutSuffix)(value, pattern, doubled);
    const replacement = this.until('}', true);
    const parts = around(value, pattern, doubled);
    enforceLimit(this.lexing.budget.limits, 'variable-size', (parts.length - 1) * replacement.length);
    return parts.join(replacement);
  }

  #read(name: string): string | undefined {
    const { text, doubts } = this.lookup(name);
    this.names.add(name);
    this.lexing.budget.spend(doubts.length * 8);
    if (this.#idle === 0) for (const doubt of doubts) this.doubts.add(doubt);
    return text;
  }

  #grown(text: string, more: string): string {
    this.lexing.budget.spend(more.length);
    enforceLimit(this.lexing.budget.limits, 'variable-size', text.length + more.length);
    return text + more;
  }

  #take(pattern: RegExp): string {
    pattern.lastIndex = this.#at;
    const token = pattern.exec(this.word)?.[0] ?? '';
    this.#at += token.length;
    return token;
  }

  #fail(cause: string): never {
    throw badSource(`cannot expand ${shorten(this.word, 120)}: ${cause}`);
  }
}

/** Removes a word's quotes and escapes and fills in its variables. `names` are all that it mentions, in order. */
export function expand(word: string, lookup: Lookup, lexing: Lexing): Value & { names: string[] } {
  const expansion = new Expansion(word, lookup, lexing);
  const text = expansion.until(undefined);
  return { text, doubts: [...expansion.doubts], names: [...expansion.names] };
}

/** The variables behind the doubts of one kind. */
export function doubted({ doubts }: Variable, kind: 'base' | 'host' | 'argument' | 'builder'): string[] {
  return doubts.filter((doubt) => doubt.startsWith(`${kind}:`)).map((doubt) => doubt.slice(kind.length + 1));
}
