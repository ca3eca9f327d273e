// Lists the commands of a script for cmd or PowerShell. One tolerant reader serves both, since a base image can
// choose either and Dockerfiles mix them. It follows variables and pipes, but not conditions.
import type { Budget } from '../dockerfile/expand.js';
import { withSources, type Command, type Lookup } from './types.js';
import { baseName } from './paths.js';
import { UNKNOWN } from './syntax.js';

/** A separator, a bracket, or a word with its quotes. */
const TOKEN =
  /&&|\|\||>>?|[;&|\n(){}]|(?:[$]\{[^}]{0,200}\}|\\"[^"]*"|"[^"]*"?|'[^']*'?|[^\s;&|(){}>"']){1,4096}/g;
const VARIABLE = /\$\{(?:env:)?(\w+)\}|\$\(\$(?:env:)?(\w+)\)|\$(?:env:)?(\w+)|%(\w+)%/gi;
const QUOTED = /\\"([^"]*?)\\?"|"([^"]*)"?|'([^']*)'?|[^"'\\]+|\\/g;
const KEYWORDS =
  /^(?:if|else|elseif|try|catch|finally|foreach|for|while|do|in|call|start|\.|\/wait|\/w|\/b)$/i;
const SHELL_OPTION_WITH_VALUE = /^-(?:ex\w*|ep|inputformat|outputformat|windowstyle|version)$/i;
const VALUE_START = /^(?:[$'"([#-]|\\"|\d+$)/;
/** Not a URL, and not a list of arguments. */
const PROGRAM_PATH = /^(?:\w:)?[^:,]*\.(?:exe|cmd|bat|ps1)$/i;
const DEEPEST = 20;

export const isWindowsShell = (program: string): boolean =>
  /^(?:cmd|powershell|pwsh)(?:\.exe)?$/i.test(program);

/** For an image whose name does not say that it is Windows. */
export const looksLikeWindows = (script: string): boolean =>
  /^(?:[Pp]ower[Ss]hell|cmd|iex|[A-Z][a-z]+-[A-Z]\w+|\$[A-Z]\w+Preference)(?:\.exe)?\s/.test(script);

const programOf = (path: string): string =>
  baseName(path)
    .toLowerCase()
    .replace(/^@|\.(?:exe|cmd|bat)$/g, '');

/** The words after the options of `powershell` or `cmd`. */
function codeWords(args: string[]): string[] {
  let at = 0;
  while (/^(?:-\w+|\/\w(?::\w+)?)$/.test(args[at] ?? ''))
    at += SHELL_OPTION_WITH_VALUE.test(args[at]!) ? 2 : 1;
  return args.slice(at);
}

class WindowsWalk {
  readonly commands: Command[] = [];
  readonly #variables = new Map<string, { text: string; sources: Command[] }>();
  #depth = 0;

  constructor(
    private readonly lookup: Lookup,
    private readonly budget: Budget,
    private readonly cwd: string,
  ) {}

  script(text: string): void {
    this.budget.spend(text.length);
    if (this.#depth >= DEEPEST) return;
    const tokens = text.replace(/[`^]\r?\n/g, ' ').match(TOKEN) ?? [];
    this.#depth++;
    for (const stream = tokens.values(); !this.#block(stream).ended;);
    this.#depth--;
  }

  start(all: string[], sources: Command[], captured: boolean, outputs: string[] = []): void {
    const first = all.findIndex((word) => !KEYWORDS.test(word));
    const [path, ...args] = first < 0 ? [] : all.slice(first);
    if (path === undefined) return;
    const [program, takes] = [programOf(path), withSources(sources)];
    if (isWindowsShell(program)) {
      const code = codeWords(args);
      if (code.length === 1 && code[0]!.includes(' ')) return this.script(code[0]!);
      if (code.length > 0 && !isWindowsShell(programOf(code[0]!)))
        return this.start(code, sources, captured, outputs);
    }
    const [, name, value] = program === 'set' ? (/^(\w+)=(.*)$/s.exec(args.join(' ')) ?? []) : [];
    if (name) this.#variables.set(name.toLowerCase(), { text: value!, sources: takes });
    const runs = isWindowsShell(program) || ['iex', 'invoke-expression'].includes(program) ? takes : [];
    const variable = (wanted: string): string | undefined => this.#valueOf(wanted, []) || undefined;
    const { cwd } = this;
    this.commands.push({
      program,
      args,
      variable,
      cwd,
      certain: true,
      outputs,
      captured,
      takes,
      runs,
      followed: false,
    });
  }

  /** Reads statements up to a closing bracket. `value` is the text of a bracket that contains only a string. */
  #block(tokens: Iterator<string>, inBrackets = false): { ended: boolean; value: string[] } {
    let [written, words, sources]: [string[], string[], Command[]] = [[], [], []];
    for (;;) {
      const token = tokens.next().value as string | undefined;
      if (token === '(' || token === '{') {
        const value = this.#bracket(tokens, token, written, words, sources);
        if (value !== undefined) written[words.push(value) - 1] = '(';
      } else if (token !== undefined && !/^(?:[;&|\n)}]|&&|\|\|)$/.test(token)) {
        written.push(token);
        words.push(this.#expand(token, sources));
      } else {
        const first = this.commands.length;
        const value = this.#statement(written, words, sources, inBrackets || token === '|');
        if (token === undefined || token === ')' || token === '}')
          return { ended: token === undefined, value };
        [written, words] = [[], []];
        sources = token === '|' ? withSources([...sources, ...this.commands.slice(first)]) : [];
      }
    }
  }

  /** Gives the word that stands for a bracket in its statement. */
  #bracket(
    tokens: Iterator<string>,
    opener: string,
    written: string[],
    words: string[],
    sources: Command[],
  ): string | undefined {
    if (this.#depth >= DEEPEST) return undefined;
    const first = this.commands.length;
    const method =
      opener === '(' ? /(?:\.|::)(\w+)$/.exec(written.at(-1)?.slice(-200) ?? '')?.[1] : undefined;
    this.#depth++;
    const { value } = this.#block(tokens, opener === '(');
    this.#depth--;
    if (method) {
      // `$client.DownloadFile(url, path)` counts as the command `downloadfile url path`.
      words[words.length - 1] = UNKNOWN;
      this.start([method, ...value.flatMap((word) => word.split(',').filter(Boolean))], [], true);
    }
    sources.push(...withSources(this.commands.slice(first)));
    if (method || opener === '{') return undefined;
    return value.length === 1 ? value[0]! : UNKNOWN;
  }

  /** Returns the words of a statement that is a value and not a command. */
  #statement(written: string[], words: string[], sources: Command[], captured: boolean): string[] {
    const [, name, rest] = /^\$(?:env:)?(\w+)(?:=(.*))?$/is.exec(written[0] ?? '') ?? [];
    if (!name || (rest === undefined && written[1] !== '='))
      return this.#evaluate(written, words, sources, captured);
    // `$name = value`, or `$name=value` in one word.
    const [first, skipped] = [this.commands.length, rest === undefined ? 2 : 1];
    const right = [...(rest ? [rest] : []), ...written.slice(skipped)];
    const expanded = [...(rest ? [this.#expand(rest, sources)] : []), ...words.slice(skipped)];
    const [text = UNKNOWN, more] = this.#evaluate(right, expanded, sources, true);
    const all = withSources([...sources, ...this.commands.slice(first)]);
    this.#variables.set(name.toLowerCase(), { text: more ? UNKNOWN : text, sources: all });
    return [];
  }

  #evaluate(written: string[], words: string[], sources: Command[], captured: boolean): string[] {
    const first = written.findIndex((word) => !KEYWORDS.test(word));
    const isProgram = PROGRAM_PATH.test(words[first] ?? '');
    if (VALUE_START.test(written[first] ?? '') && !isProgram) return formatted(words);
    const redirection = written.findIndex((word) => word.startsWith('>'));
    if (redirection < 0) this.start(words, sources, captured);
    else
      this.start(words.slice(0, redirection), sources, false, words.slice(redirection + 1, redirection + 2));
    return [];
  }

  #valueOf(name: string, sources: Command[]): string | undefined {
    const own = this.#variables.get(name.toLowerCase());
    sources.push(...(own?.sources ?? []));
    return own?.text ?? this.lookup(name) ?? this.lookup(name.toUpperCase());
  }

  #expand(token: string, sources: Command[]): string {
    const fill = (text: string): string =>
      text.replace(VARIABLE, (written, ...names: (string | undefined)[]) => {
        const value = this.#valueOf(names.slice(0, 4).find(Boolean)!, sources);
        this.budget.spend(value?.length ?? 0);
        // A string may be a script for PowerShell, which sets the variable itself.
        return value || (written.startsWith('$') && text.includes(';') ? written : UNKNOWN);
      });
    return token.replace(QUOTED, (piece, escaped?: string, double?: string, single?: string) =>
      single === undefined ? fill(escaped ?? double ?? piece) : single.includes('%') ? fill(single) : single,
    );
  }
}

/** Works out `'text {0}' -f value`. */
function formatted(words: string[]): string[] {
  if (words[1] !== '-f') return words;
  const values = words.slice(2).join('').split(',');
  return [
    words[0]!.replace(/\{(\d)\}/g, (_, index: string) => values[Number(index)]?.slice(0, 200) ?? UNKNOWN),
  ];
}

export function windowsCommands(
  code: string | string[],
  lookup: Lookup,
  budget: Budget,
  cwd: string,
): Command[] {
  const walk = new WindowsWalk(lookup, budget, cwd);
  if (typeof code === 'string') walk.script(code);
  else walk.start(code, [], false);
  return walk.commands;
}
