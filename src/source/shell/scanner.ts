// Reads the words of a shell script: quotes, escapes, variables and substitutions.
import type { Part, Script, Word } from './syntax.js';

const ORDINARY = /[^\s'"\\$`;&|<>()]+/y;
const IN_QUOTES = /[^"\\$`]+/y;
const IN_BRACES = /[^'"\\$`}]+/y;
const NAME = /[A-Za-z_]\w*|[\d@*#?$!-]/y;
const BLANKS = /(?:[^\S\n]|\\\r?\n){1,4096}|#[^\n]*/y;
const OPERATOR = /:?[-=+?]|##?|%%?/y;
const DEEPEST = 50;

export abstract class Scanner {
  protected at = 0;
  /** Where the text ends, or the backquotes that are being read. */
  protected text: string;
  #depth = 0;

  constructor(text: string) {
    this.text = text;
  }

  /** Reads commands up to the bracket that closes a substitution, or to the end of the text. */
  protected abstract substitution(): Script;

  protected get ended(): boolean {
    return this.at >= this.text.length;
  }

  /** Gives up on the rest of a script that nests too deeply. */
  protected nested<T>(read: () => T): T {
    if (++this.#depth > DEEPEST) this.at = this.text.length;
    const result = read();
    this.#depth--;
    return result;
  }

  protected peek(pattern: RegExp): string {
    pattern.lastIndex = this.at;
    return pattern.exec(this.text)?.[0] ?? '';
  }

  protected take(pattern: RegExp): string {
    const token = this.peek(pattern);
    this.at += token.length;
    return token;
  }

  /** Comments too, but no line ends. */
  protected skipBlanks(): void {
    while (this.take(BLANKS));
  }

  /** Passes the closing character too. */
  protected until(closer: string): string {
    const found = this.text.indexOf(closer, this.at);
    const text = this.text.slice(this.at, found < 0 ? undefined : found);
    this.at = Math.min(this.text.length, this.at + text.length + 1);
    return text;
  }

  /** It has no parts if no word starts here. */
  protected word(): Word {
    const start = this.at;
    const parts = this.#parts(ORDINARY);
    const [first] = parts;
    if (parts.length === 1 && typeof first === 'string' && /^\w+\+?=$/.test(first) && this.take(/\(/y))
      this.nested(() => this.#arrayItems(parts));
    return { parts, start, end: this.at };
  }

  /** An array of bash is read as one value with spaces between its items. */
  #arrayItems(parts: Part[]): void {
    for (;;) {
      do this.skipBlanks();
      while (this.take(/\n/y));
      const item = this.#parts(ORDINARY);
      if (item.length === 0) break;
      for (const part of [' ', ...item]) parts.push(part);
    }
    this.take(/\)/y);
  }

  #parts(plain: RegExp): Part[] {
    const parts: Part[] = [];
    for (let quoted = false; !this.ended;) {
      const text = this.take(quoted ? IN_QUOTES : plain);
      if (text) {
        parts.push(text);
        continue;
      }
      const character = this.peek(/['"\\$`]|[<>](?=\()/y);
      if (!character) break;
      this.at++;
      if (character === '"') {
        quoted = !quoted;
        parts.push('');
      } else if (character === "'") parts.push(this.until("'"));
      else if (character === '\\') parts.push(this.#escaped(quoted));
      else if (character === '`') parts.push(this.nested(() => this.#backquotes(quoted)));
      else parts.push(this.nested(() => this.#expansion(quoted)));
    }
    return parts;
  }

  #escaped(quoted: boolean): string {
    if (this.take(/\r?\n/y)) return '';
    const character = this.take(/[^]/y);
    return quoted && !'"\\$`'.includes(character) ? `\\${character}` : character;
  }

  #backquotes(quoted: boolean): Part {
    const [whole, start] = [this.text, this.at - 1];
    const closer = whole.indexOf('`', this.at);
    const end = closer < 0 ? whole.length : closer + 1;
    if (closer >= 0) this.text = whole.slice(0, closer);
    const script = this.substitution();
    [this.text, this.at] = [whole, end];
    return { script, quoted, start, end };
  }

  /** What follows a `$`, or the `<` of `<(`. */
  #expansion(quoted: boolean): Part {
    const start = this.at - 1;
    if (this.take(/\(\((?:[^()]|\([^()]{0,200}\)){0,200}\)\)/y)) return { variable: '', quoted };
    if (this.take(/\(/y)) return { script: this.substitution(), quoted, start, end: this.at };
    if (!this.take(/\{/y)) {
      const variable = this.take(NAME);
      if (variable) return { variable, quoted: quoted && variable !== '@' };
      return quoted || this.text[this.at] !== "'" ? '$' : '';
    }
    const name = this.take(NAME);
    const isList = this.take(/\[[@*]\]/y) !== '' || name === '@';
    const operator = this.take(OPERATOR) || undefined;
    const operand = this.#parts(IN_BRACES);
    this.take(/\}/y);
    const isKnownForm = operator !== undefined || operand.length === 0;
    return { variable: isKnownForm ? name : '', quoted: quoted && !isList, operator, operand };
  }
}
