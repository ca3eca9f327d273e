// The variables of a running script, and the expansion of words with them.
import type { Budget } from '../dockerfile/expand.js';
import { isUnknown } from './arguments.js';
import type { Command, Lookup } from './types.js';
import { matchesPattern } from './paths.js';
import { UNKNOWN, type Part, type Substitution, type VariablePart } from './syntax.js';

interface Value {
  text: string;
  /** False if it was set in a branch that may not run. */
  certain: boolean;
  /** The commands whose output it contains. */
  sources: Command[];
}

export interface Expansion {
  /** In a condition, an empty value is empty. Elsewhere it is unknown: often a build argument was not given. */
  inCondition: boolean;
  /** Runs a substitution, and gives its output. */
  substitute: (part: Substitution) => string;
  /** Collects the commands whose output the variables contain. */
  sources: Command[];
}

/** `${value#pattern}` and its three variants. */
function trimmed(value: string, operator: string, pattern: string): string {
  if (isUnknown(value + pattern) || value.length > 200) return UNKNOWN;
  const lengths = Array.from({ length: value.length + 1 }, (_, at) => (operator[1] ? value.length - at : at));
  for (const length of lengths) {
    const cut = operator[0] === '#' ? length : value.length - length;
    const [head, tail] = [value.slice(0, cut), value.slice(cut)];
    const matches = matchesPattern(pattern, operator[0] === '#' ? head : tail);
    if (matches !== false) return matches ? (operator[0] === '#' ? tail : head) : UNKNOWN;
  }
  return value;
}

export class Variables {
  /** `$1` and those after it. */
  parameters: string[] = [];
  readonly #values = new Map<string, Value>();

  constructor(
    private readonly outer: Lookup,
    private readonly budget: Budget,
  ) {}

  set(name: string, text: string, certain = true, sources: Command[] = []): void {
    this.#values.set(name, { text, certain, sources });
  }

  get(name: string): string | undefined {
    if (name === '@' || name === '*') return this.parameters.join(' ');
    if (/^[1-9]$/.test(name)) return this.parameters[Number(name) - 1] ?? '';
    return this.#values.get(name)?.text ?? this.outer(name);
  }

  /** The lookup of a command: later assignments in the script do not change its answers. */
  snapshot(local: ReadonlyMap<string, string>): Lookup {
    this.budget.spend(this.#values.size);
    const values = new Map(this.#values);
    return (name) => (local.get(name) ?? values.get(name)?.text ?? this.outer(name)) || undefined;
  }

  /** As one word, as in an assignment. */
  text(parts: Part[], expansion: Expansion): string {
    return parts.map((part) => this.#textOf(part, expansion)).join('');
  }

  /** A variable or substitution without quotes may contain several words. */
  fields(parts: Part[], expansion: Expansion): string[] {
    const words = [''];
    for (const part of parts) {
      const text = this.#textOf(part, expansion);
      const [first, ...rest] = typeof part === 'string' || part.quoted ? [text] : text.split(/\s+/);
      words.push(words.pop()! + first!);
      for (const piece of rest) words.push(piece);
    }
    return words.length > 1 ? words.filter(Boolean) : words;
  }

  #textOf(part: Part, expansion: Expansion): string {
    if (typeof part === 'string') return part;
    const text = 'script' in part ? expansion.substitute(part) : this.#valueOf(part, expansion);
    this.budget.spend(text.length);
    return text;
  }

  #valueOf({ variable, operator = '', operand = [] }: VariablePart, expansion: Expansion): string {
    const own = this.#values.get(variable);
    expansion.sources.push(...(own?.sources ?? []));
    const value = expansion.inCondition && own?.certain === false ? UNKNOWN : this.get(variable);
    if (/[-=]$/.test(operator)) {
      if (value === undefined && expansion.inCondition) return UNKNOWN;
      return value || this.text(operand, expansion);
    }
    if (operator.endsWith('+'))
      return value === '' ? '' : value === undefined ? UNKNOWN : this.text(operand, expansion);
    if (value === undefined || (value === '' && !expansion.inCondition && !own)) return UNKNOWN;
    return /^[#%]/.test(operator) ? trimmed(value, operator, this.text(operand, expansion)) : value;
  }
}
