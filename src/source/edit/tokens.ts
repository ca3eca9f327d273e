// Splits shell code into tokens that keep their exact positions, so that an edit can leave every other byte alone.

export interface Token {
  /** A line end is an operator. A `redirect` includes its target. */
  kind: 'word' | 'operator' | 'redirect';
  text: string;
  start: number;
  end: number;
}

/** The tokens of the script itself, or of one script inside it: a substitution, or a heredoc that a shell reads. */
export interface TokenList {
  tokens: Token[];
  inBackquotes: boolean;
}

const BLANKS = /(?:[ \t]|\\\n)+|#[^\n]*/y;
const REDIRECT = /\d{0,3}(?:<<<|<<-?|[<>]&|>>|<>|>\||[<>](?!\())/y;
const OPERATOR = /\|\||&&|;;|\|&|[|;&\n()]/y;
const ENDS_WORD = /[ \t\n;&|<>()]/;
const DEEPEST = 50;

export const SHELL_NAME = /(?:^|\/)(?:ba|da|a|z|k|mk)?sh$/;

/** A word without its quotes. Variables and substitutions stay as they are written. */
export function unquoted(word: string): string {
  return word.replace(
    /'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)/gs,
    (_, single?: string, double?: string, escaped?: string) =>
      single ?? escaped ?? double!.replace(/\\(["\\$`])/g, '$1'),
  );
}

class Tokenizer {
  readonly lists: TokenList[] = [];
  /** False once a quote or bracket is left open. */
  complete = true;
  #at = 0;
  #depth = 0;
  #inBackquotes = false;

  constructor(private code: string) {}

  /** Reads to the end of the code or, in a substitution, past its closing bracket. */
  list(inBrackets: boolean): void {
    const tokens: Token[] = [];
    const heredocs: Token[] = [];
    this.lists.push({ tokens, inBackquotes: this.#inBackquotes });
    if (++this.#depth > DEEPEST) this.#giveUp();
    for (let open = 0, lineStart = 0; ;) {
      const token = this.#token();
      if (!token) this.complete &&= !inBrackets;
      if (!token || (token.text === ')' && open-- === 0 && inBrackets)) break;
      tokens.push(token);
      if (token.text === '(') open++;
      if (token.kind === 'redirect' && /^\d*<<[^<]/.test(token.text)) heredocs.push(token);
      if (token.text !== '\n') continue;
      const forShell = tokens
        .slice(lineStart)
        .some(({ text }) => SHELL_NAME.test(text) && !/[<>]/.test(text));
      for (const opener of heredocs.splice(0)) this.#heredoc(opener, forShell);
      lineStart = tokens.length;
    }
    this.#depth--;
  }

  #token(): Token | undefined {
    while (this.#take(BLANKS));
    const start = this.#at;
    if (start >= this.code.length) return undefined;
    const kind = this.#take(REDIRECT) ? 'redirect' : this.#take(OPERATOR) ? 'operator' : 'word';
    if (kind === 'redirect') this.#take(/[ \t]+/y);
    if (kind !== 'operator') this.#word();
    return { kind, text: this.code.slice(start, this.#at), start, end: this.#at };
  }

  #word(): void {
    while (this.#at < this.code.length) {
      if (this.#take(/[<>]\(/y)) this.list(true);
      else if (ENDS_WORD.test(this.code[this.#at]!)) return;
      else if (this.#take(/'/y)) this.#take(/[^']*'/y) || this.#giveUp();
      else if (this.#take(/"/y)) this.#quoted('"');
      else this.#character();
    }
  }

  #quoted(closer: string): void {
    if (++this.#depth > DEEPEST) this.#giveUp();
    while (this.#at < this.code.length && this.code[this.#at] !== closer) this.#character();
    if (this.#at++ >= this.code.length) this.#giveUp();
    this.#depth--;
  }

  /** One character, or the whole escape or expansion that it starts. */
  #character(): void {
    if (this.#take(/\$\(/y)) this.list(true);
    else if (this.#take(/\$\{/y)) this.#quoted('}');
    else if (this.#take(/`/y)) this.#backquotes();
    else this.#take(/\\?[^]/y);
  }

  #backquotes(): void {
    const start = this.#at;
    if (!this.#take(/(?:[^`\\]|\\[^])*`/y)) return this.#giveUp();
    this.#inBackquotes = true;
    this.#within(start, this.#at - 1, () => this.list(false));
    this.#inBackquotes = false;
  }

  #heredoc({ text }: Token, forShell: boolean): void {
    const delimiter = text.replace(/^\d*<<-?\s*/, '');
    const name = unquoted(delimiter).trim();
    const start = this.#at;
    let end = start;
    while (end < this.code.length && this.#take(/[^\n]*\n?/y).trim() !== name) end = this.#at;
    const { complete } = this;
    this.#within(start, end, () => {
      if (forShell) this.list(false);
      else while (!/['"\\]/.test(delimiter) && this.#at < end) this.#character();
    });
    // The body may be any text, so an open quote in it is not a mistake in the script.
    this.complete = complete;
  }

  #within(start: number, end: number, read: () => void): void {
    const [code, at] = [this.code, this.#at];
    [this.code, this.#at] = [code.slice(0, end), start];
    read();
    [this.code, this.#at] = [code, at];
  }

  #giveUp(): void {
    [this.complete, this.#at] = [false, this.code.length];
  }

  #take(pattern: RegExp): string {
    pattern.lastIndex = this.#at;
    const text = pattern.exec(this.code)?.[0] ?? '';
    this.#at += text.length;
    return text;
  }
}

/** The first list is the script itself. Undefined if the code has an open quote or bracket. */
export function tokenize(code: string): TokenList[] | undefined {
  const tokenizer = new Tokenizer(code);
  tokenizer.list(false);
  return tokenizer.complete ? tokenizer.lists : undefined;
}
