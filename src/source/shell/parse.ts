// Splits a shell script into commands and words. It runs nothing and refuses nothing: what it cannot read, it
// passes over. Grouping and control flow are flattened, since the rules only ask which commands are there.

/** Stands in a word for what only running the script would tell. */
export const UNKNOWN = '\0';

export type Part =
  | string
  /** `fallback` is the word of `${name:-word}`. Other operators give no name. */
  | { variable: string; quoted: boolean; fallback?: string }
  /** `$(...)`, backquotes or `<(...)`. */
  | { script: Pipeline[] };

export type Word = Part[];

export interface SimpleCommand {
  words: Word[];
  /** The targets of `<` and `<<<`. */
  inputs: Word[];
  heredoc?: string;
}

export type Pipeline = SimpleCommand[];

const DEEPEST = 50;
const ORDINARY = /[^\s'"\\$`;&|<>()]+/y;
const IN_QUOTES = /[^"\\$`]+/y;
const NAME = /[A-Za-z_]\w*|[\d@*#?$!-]/y;
const REDIRECTION = /\d{0,3}(?:<<<|<<-?|[<>]&|>>|<>|>\||[<>](?!\())|&>>?/y;
const SEPARATOR = /\|\||&&|\|&?|[;&\n()]/y;
const BLANKS = /(?:[^\S\n]|\\\r?\n){1,4096}|#[^\n]*/y;

class Parser {
  #at = 0;
  #heredocs: { command: SimpleCommand; delimiter: string }[] = [];

  constructor(
    private readonly text: string,
    private depth: number,
  ) {}

  /** To the end of the text or, if `nested`, to the bracket that closes a substitution. */
  script(nested: boolean): Pipeline[] {
    const pipelines: Pipeline[] = [];
    let pipeline: Pipeline = [];
    let command: SimpleCommand = { words: [], inputs: [] };
    let piped = false;
    for (let open = 0; ;) {
      while (this.#take(BLANKS));
      const redirection = this.#take(REDIRECTION);
      if (redirection) {
        this.#redirect(command, redirection);
        continue;
      }
      const separator = this.#take(SEPARATOR);
      if (!separator && this.#at < this.text.length) {
        command.words.push(this.#word());
        continue;
      }
      if (separator === '\n') this.#readHeredocs();
      if (command.words.length > 0) {
        if (!piped) pipelines.push((pipeline = []));
        pipeline.push(command);
        piped = false;
      }
      command = { words: [], inputs: [] };
      if (separator === '|' || separator === '|&') piped = pipeline.length > 0;
      if (separator === '(') open++;
      if (!separator || (separator === ')' && open-- === 0 && nested)) return pipelines;
    }
  }

  #redirect(command: SimpleCommand, operator: string): void {
    while (this.#take(BLANKS));
    const target = this.#word();
    if (/^\d*<<-?$/.test(operator)) {
      this.#heredocs.push({ command, delimiter: target.filter((part) => typeof part === 'string').join('') });
    } else if (/^\d*(?:<|<<<)$/.test(operator)) command.inputs.push(target);
  }

  #readHeredocs(): void {
    for (const { command, delimiter } of this.#heredocs.splice(0)) {
      command.heredoc = '';
      while (this.#at < this.text.length) {
        const line = this.#until('\n');
        if (line.trim() === delimiter) break;
        command.heredoc += `${line}\n`;
      }
    }
  }

  #word(): Word {
    const word: Word = [];
    for (let quoted = false; this.#at < this.text.length;) {
      const plain = this.#take(quoted ? IN_QUOTES : ORDINARY);
      if (plain) {
        word.push(plain);
        continue;
      }
      const character = this.text[this.#at]!;
      const substitutes = /[<>]/.test(character) && this.text[this.#at + 1] === '(';
      if (!substitutes && !`'"\\$\``.includes(character)) break;
      this.#at++;
      if (character === '"') {
        quoted = !quoted;
        word.push('');
      } else if (character === "'") word.push(this.#until("'"));
      else if (character === '\\') word.push(this.#escaped(quoted));
      else if (character === '`') word.push({ script: parseShell(this.#until('`'), this.depth + 1) });
      else word.push(this.#expansion(quoted));
    }
    return word;
  }

  #escaped(quoted: boolean): string {
    if (this.#take(/\r?\n/y)) return '';
    const character = this.text[this.#at++] ?? '';
    return quoted && !'"\\$`'.includes(character) ? `\\${character}` : character;
  }

  /** What follows a `$`, or the `<` of `<(`. */
  #expansion(quoted: boolean): Part {
    if (this.#take(/\(/y)) {
      if (this.depth >= DEEPEST) this.#at = this.text.length;
      this.depth++;
      const script = this.script(true);
      this.depth--;
      return { script };
    }
    if (!this.#take(/\{/y)) {
      const variable = this.#take(NAME);
      return variable ? { variable, quoted } : quoted || this.text[this.#at] !== "'" ? '$' : '';
    }
    const start = this.#at;
    for (let open = 1; open > 0 && this.#at < this.text.length; this.#at++) {
      open += Number(this.text[this.#at] === '{') - Number(this.text[this.#at] === '}');
    }
    const [, variable = '', fallback] =
      /^(\w+)(?::?[-=]([^$`'"\\]*))?\}$/.exec(this.text.slice(start, this.#at)) ?? [];
    return { variable, quoted, fallback };
  }

  /** Passes the closing character too. */
  #until(closer: string): string {
    const found = this.text.indexOf(closer, this.#at);
    const text = this.text.slice(this.#at, found < 0 ? undefined : found);
    this.#at += text.length + 1;
    return text;
  }

  #take(pattern: RegExp): string {
    pattern.lastIndex = this.#at;
    const token = pattern.exec(this.text)?.[0] ?? '';
    this.#at += token.length;
    return token;
  }
}

/** `depth` is how many scripts this one is nested in. */
export function parseShell(text: string, depth = 0): Pipeline[] {
  return depth > DEEPEST ? [] : new Parser(text, depth).script(false);
}
