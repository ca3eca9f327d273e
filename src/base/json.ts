import { isUtf8 } from 'node:buffer';
import { DscError } from './errors.js';
import { enforceLimit, type Limits } from './limits.js';

export type Json = null | boolean | number | string | Json[] | JsonObject;
export interface JsonObject {
  [key: string]: Json | undefined;
}

export function isObject(value: Json | undefined): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function objectOr(value: Json | undefined): JsonObject {
  return isObject(value) ? value : {};
}

export function arrayOr(value: Json | undefined): Json[] {
  return Array.isArray(value) ? value : [];
}

export function stringOr(value: Json | undefined): string | undefined {
  return typeof value === 'string' ? value : undefined;
}

/**
 * Marks the digits of a number that would lose precision as a double, which is then kept as a string. It is a
 * lone surrogate, which `parseJson` refuses in any real string, so the two cannot be confused.
 */
export const EXACT_NUMBER = '\udc00';

const SPACE = /[ \t\n\r]*/y;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const WORD = /true|false|null/y;
const QUOTE_OR_ESCAPE = /["\\]/g;
const LONE_SURROGATE = /\p{Cs}/u;

/** A number's digits and exponent, the same for every spelling of one value. */
function decimalValue(text: string): string {
  const [, sign, whole = '', fraction = '', exponent = '0'] =
    /^(-?)(\d+)\.?(\d*)(?:e(.+))?$/i.exec(text) ?? [];
  const digits = whole + fraction;
  let end = digits.length;
  while (end > 0 && digits[end - 1] === '0') end--;
  if (end === 0) return '0';
  return `${sign}${digits.slice(0, end).replace(/^0+/, '')}e${Number(exponent) + whole.length - end}`;
}

class Parser {
  #at = 0;

  constructor(
    private readonly text: string,
    private readonly limits: Limits,
  ) {}

  document(): Json {
    const value = this.#value(1);
    if (this.#peek() !== undefined) this.#fail('text follows the JSON value');
    return value;
  }

  #fail(cause: string): never {
    const line = this.text.slice(0, this.#at).split('\n').length;
    throw new DscError('damaged', `${cause} (line ${line}, character ${this.#at + 1})`);
  }

  #unexpected(): never {
    const found = this.text[this.#at];
    return this.#fail(`not valid JSON: ${found ? `unexpected ${JSON.stringify(found)}` : 'it ends early'}`);
  }

  #match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    const token = pattern.exec(this.text)?.[0];
    this.#at += token?.length ?? 0;
    return token;
  }

  #peek(): string | undefined {
    if (this.text.charCodeAt(this.#at) <= 32) this.#match(SPACE);
    return this.text[this.#at];
  }

  #take(character: string): boolean {
    if (this.#peek() !== character) return false;
    this.#at++;
    return true;
  }

  #value(depth: number): Json {
    if (this.#peek() === '"') return this.#string();
    if (this.#take('{')) return this.#object(depth);
    if (this.#take('[')) return this.#array(depth);
    const word = this.#match(WORD);
    if (word) return word === 'null' ? null : word === 'true';
    const digits = this.#match(NUMBER) ?? this.#unexpected();
    const number = Number(digits);
    const spelled = String(number);
    const exact =
      spelled === digits || (Number.isFinite(number) && decimalValue(spelled) === decimalValue(digits));
    return exact ? number : EXACT_NUMBER + digits;
  }

  #string(): string {
    QUOTE_OR_ESCAPE.lastIndex = this.#at + 1;
    let stop: RegExpExecArray | null;
    while ((stop = QUOTE_OR_ESCAPE.exec(this.text))?.[0] === '\\') QUOTE_OR_ESCAPE.lastIndex++;
    if (!stop) this.#fail('not valid JSON: a string has no end');
    let value: string;
    try {
      value = JSON.parse(this.text.slice(this.#at, stop.index + 1)) as string;
    } catch {
      this.#fail('not valid JSON: a string contains a control character or a bad escape');
    }
    if (LONE_SURROGATE.test(value)) this.#fail('a string contains half of a surrogate pair');
    this.#at = stop.index + 1;
    return value;
  }

  #array(depth: number): Json[] {
    enforceLimit(this.limits, 'json-depth', depth);
    const items: Json[] = [];
    if (this.#take(']')) return items;
    do items.push(this.#value(depth + 1));
    while (this.#take(','));
    return this.#take(']') ? items : this.#unexpected();
  }

  #object(depth: number): JsonObject {
    enforceLimit(this.limits, 'json-depth', depth);
    // No prototype, so that `__proto__` and `constructor` are keys like any other.
    const members = Object.create(null) as JsonObject;
    if (this.#take('}')) return members;
    do {
      const key = this.#peek() === '"' ? this.#string() : this.#unexpected();
      if (key in members) this.#fail(`the key ${JSON.stringify(key)} is repeated`);
      if (!this.#take(':')) this.#unexpected();
      members[key] = this.#value(depth + 1);
    } while (this.#take(','));
    return this.#take('}') ? members : this.#unexpected();
  }
}

/**
 * Reads JSON that every parser reads alike, and throws `damaged` on the rest. `JSON.parse` would drop a
 * repeated key, which Go merges, and round large numbers, so that different documents would look the same.
 */
export function parseJson(input: Buffer | string, limits: Limits): Json {
  enforceLimit(limits, 'json-size', input.length);
  if (typeof input !== 'string' && !isUtf8(input))
    throw new DscError('damaged', 'not valid JSON: it is not UTF-8');
  return new Parser(input.toString(), limits).document();
}
