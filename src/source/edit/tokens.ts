// Splits shell code into tokens that keep their exact positions, so that an edit can leave every other byte alone.

export interface Token {
  /** A line end is an operator. A `redirect` includes its target. */
  kind: 'word' | 'operator' | 'redirect';
  text: string;
  start: number;
  end: number;
}

/** The tokens of the script itself, or of one script inside it: a substitution, or text that another shell reads. */
export interface TokenList {
  tokens: Token[];
  /** Inside backquotes or double quotes, where shells disagree about more double quotes. */
  avoidsQuotes: boolean;
}

const BLANKS = /(?:[ \t]|\\\n)+|#[^\n]*/y;
const REDIRECT = /\d{0,3}(?:<<<|<<-?|[<>]&|>>|<>|>\||[<>](?!\())/y;
const OPERATOR = /\|\||&&|;;|\|&|[|;&\n()]/y;
const ENDS_WORD = /[ \t\n;&|<>()]/;
const DEEPEST = 50;
/** As in `su -s /bin/sh app -c`. */
const SHELL_WORDS = 6;

export const SHELL_NAME = /(?:^|\/)(?:ba|da|a|z|k|mk)?sh$/;

const isShell = ({ kind, text }: Token): boolean =>
  kind === 'word' && (text === 'su' || SHELL_NAME.test(text));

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
  #avoidsQuotes = false;

  constructor(private code: string) {}

  /** Reads to the end of the code or, in a substitution, past its closing bracket. */
  list(inBrackets: boolean): void {
    const tokens: Token[] = [];
    const heredocs: Token[] = [];
    this.lists.push({ tokens, avoidsQuotes: this.#avoidsQuotes });
    if (++this.#depth > DEEPEST) this.#giveUp();
    for (let open = 0, lineStart = 0; ;) {
      const token = this.#token();
      if (!token) this.complete &&= !inBrackets;
      if (!token || (token.text === ')' && open-- === 0 && inBrackets)) break;
      if (/^-[a-z]*c$/.test(tokens.at(-1)?.text ?? '') && tokens.slice(-SHELL_WORDS).some(isShell))
        this.#quotedScript(token);
      tokens.push(token);
      if (token.text === '(') open++;
      if (token.kind === 'redirect' && /^\d*<<[^<]/.test(token.text)) heredocs.push(token);
      if (token.text !== '\n') continue;
      const forShell = tokens.slice(lineStart).some(isShell);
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
      else if (this.#take(/'/y)) this.#singleQuoted();
      else if (this.#take(/"/y)) this.#quoted('"');
      else this.#character();
    }
  }

  #singleQuoted(): void {
    if (!this.#take(/[^']*'/y)) this.#giveUp();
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
    this.#within(start, this.#at - 1, true, () => this.list(false));
  }

  /** The word after `sh -c`, if it is one pair of quotes with nothing that the outer shell changes. */
  #quotedScript({ text, start, end }: Token): void {
    if (/^'[^']*'$|^"[^"\\$`]*"$/.test(text))
      this.#within(start + 1, end - 1, text.startsWith('"'), () => this.list(false));
  }

  #heredoc({ text }: Token, forShell: boolean): void {
    const delimiter = text.replace(/^\d*<<-?\s*/, '');
    const name = unquoted(delimiter).trim();
    const start = this.#at;
    let end = start;
    while (end < this.code.length && this.#take(/[^\n]*\n?/y).trim() !== name) end = this.#at;
    this.#within(start, end, false, () => {
      if (forShell) this.list(false);
      else while (!/['"\\]/.test(delimiter) && this.#at < end) this.#character();
    });
  }

  /** Reads a part whose end is already known. An open quote in it does not affect the code around it. */
  #within(start: number, end: number, avoidsQuotes: boolean, read: () => void): void {
    const outer = [this.code, this.#at, this.#avoidsQuotes, this.complete] as const;
    [this.code, this.#at] = [this.code.slice(0, end), start];
    this.#avoidsQuotes ||= avoidsQuotes;
    read();
    [this.code, this.#at, this.#avoidsQuotes, this.complete] = outer;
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
