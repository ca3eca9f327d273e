// This folder reads the shell scripts of RUN. This file lists the programs that a script starts. It fills in
// variables, and looks inside wrappers such as `sudo` and `sh -c`.
import type { Budget } from '../dockerfile/expand.js';
import { Arguments } from './arguments.js';
import { parseShell, UNKNOWN, type Pipeline, type SimpleCommand, type Word } from './parse.js';

export interface Command {
  /** Without its directory. */
  program: string;
  args: string[];
  /** The value of a variable as this program sees it. Undefined if it is not known to be set. */
  variable: Lookup;
  /** Where the program is an interpreter: the command whose output it runs as code. */
  runsOutputOf?: Command;
}

export type Lookup = (name: string) => string | undefined;

const RESERVED = new Set(['!', '{', '}', 'if', 'then', 'elif', 'else', 'fi', 'while', 'until', 'do', 'done']);
const ASSIGNMENT = /^([A-Za-z_]\w*)(\+?)=/;
const DECLARATIONS = ['export', 'local', 'readonly', 'declare'];
const SHELL = /^(?:ba|da|a|z|k|mk)?sh$/;
const INTERPRETER = /^(?:python[\d.]*|perl|ruby|node|php)$/;
const DOWNLOADERS = ['curl', 'wget'];
const DEEPEST = 20;

/** Programs that start another: their options with a value, and how many operands are their own. */
const WRAPPERS = new Map<string, [valued: string[], operands: number]>([
  ...['command', 'exec', 'time', 'nohup', 'busybox', 'eatmydata', 'ionice', 'stdbuf'].map(
    (name): [string, [string[], number]] => [name, [[], 0]],
  ),
  ['sudo', [['-u', '-g', '--user', '--group'], 0]],
  ['doas', [['-u'], 0]],
  ['env', [['-u', '-C'], 0]],
  ['nice', [['-n'], 0]],
  ['xargs', [['-n', '-a', '-I', '-d', '-P', '-L'], 0]],
  ['timeout', [['-s', '-k'], 1]],
  ['gosu', [[], 1]],
  ['su-exec', [[], 1]],
  ['chroot', [[], 1]],
]);

const baseName = (path: string): string => path.slice(path.lastIndexOf('/') + 1);

class Walk {
  readonly commands: Command[] = [];
  readonly #variables = new Map<string, string>();
  #depth = 0;

  constructor(
    private readonly outer: Lookup,
    private readonly budget: Budget,
  ) {}

  script(text: string): void {
    this.budget.spend(text.length);
    if (++this.#depth <= DEEPEST) this.#pipelines(parseShell(text));
    this.#depth--;
  }

  /** `piped` is a download earlier in the pipeline, and `substituted` one in the command's own words. */
  command(all: string[], heredoc?: string, piped?: Command, substituted?: Command): Command | undefined {
    const local = new Map<string, string>();
    const words = this.#unwrap(all, local);
    const [program, args] = [baseName(words[0] ?? ''), words.slice(1)];
    if (words.length === 0 || DECLARATIONS.includes(program)) {
      this.#unwrap(
        args.filter((word) => ASSIGNMENT.test(word)),
        local,
      );
      for (const [name, value] of local) this.#variables.set(name, value);
      return undefined;
    }
    if (program === 'for' || program === 'read') {
      for (const name of program === 'for' ? args.slice(0, 1) : args) this.#variables.set(name, UNKNOWN);
      return undefined;
    }
    const command: Command = { program, args, variable: (name) => local.get(name) ?? this.#lookup(name) };
    this.commands.push(command);
    const code = codeOf(command);
    if (code?.from === 'input') command.runsOutputOf = piped;
    if (code && (code.from === 'input' || code.text.trim() === UNKNOWN)) command.runsOutputOf ??= substituted;
    const script = code?.from === 'input' ? heredoc : code?.from === 'word' ? code.text : undefined;
    if (script !== undefined && !INTERPRETER.test(program)) this.script(script);
    return command;
  }

  /** Returns a download whose output they pass on. */
  #pipelines(pipelines: Pipeline[]): Command | undefined {
    let any: Command | undefined;
    for (const pipeline of pipelines) {
      let download: Command | undefined;
      for (const simple of pipeline) {
        const command = this.#simple(simple, download);
        if (command && DOWNLOADERS.includes(command.program)) download = command;
      }
      any ??= download;
    }
    return any;
  }

  #simple({ words, inputs, heredoc }: SimpleCommand, piped: Command | undefined): Command | undefined {
    const downloads = (word: Word): Command | undefined =>
      word
        .map((part) =>
          typeof part === 'object' && 'script' in part ? this.#pipelines(part.script) : undefined,
        )
        .find(Boolean);
    // Only a word that is nothing but the download's output: not `VERSION=$(curl ...)`.
    const whole = (word: Word): boolean => word.filter((part) => part !== '').length === 1;
    const substituted = words
      .map((word) => [downloads(word), whole(word)] as const)
      .find(([found, is]) => found && is)?.[0];
    const input = inputs.map(downloads).find(Boolean);
    // Past the program's name `a=$B` is a word like any other, except to `export` and similar commands.
    const starts = words.map(([first]) => (typeof first === 'string' ? first : ''));
    const program = starts.findIndex((start) => !RESERVED.has(start) && !ASSIGNMENT.test(start));
    const mayAssign = (at: number): boolean =>
      program < 0 || at < program || DECLARATIONS.includes(starts[program]!);
    return this.command(
      words.flatMap((word, at) => this.#expand(word, mayAssign(at) && ASSIGNMENT.test(starts[at]!))),
      heredoc,
      input ?? piped,
      substituted,
    );
  }

  #lookup(name: string): string | undefined {
    return this.#variables.get(name) ?? this.outer(name);
  }

  /** An unquoted variable may hold several words. */
  #expand(word: Word, assigns: boolean): string[] {
    const words = [''];
    for (const part of word) {
      const variable = typeof part === 'object' && 'variable' in part ? part : undefined;
      const value =
        typeof part === 'string'
          ? part
          : (variable && (this.#lookup(variable.variable) || variable.fallback)) || UNKNOWN;
      this.budget.spend(value.length);
      const pieces = variable && !variable.quoted && !assigns ? value.split(/\s+/) : [value];
      words.push(words.pop()! + pieces[0]!);
      for (const piece of pieces.slice(1)) words.push(piece);
    }
    return words.length > 1 ? words.filter(Boolean) : words;
  }

  /** The words from the program itself on. The assignments before it go into `local`. */
  #unwrap(all: string[], local: Map<string, string>): string[] {
    let words = all;
    for (let wrappers = 0; wrappers < DEEPEST; wrappers++) {
      const start = words.findIndex((word) => !RESERVED.has(word) && !ASSIGNMENT.test(word));
      for (const word of start < 0 ? words : words.slice(0, start)) {
        const [written, name, appends] = ASSIGNMENT.exec(word) ?? [];
        if (written)
          local.set(name!, (appends ? (this.#lookup(name!) ?? '') : '') + word.slice(written.length));
      }
      words = start < 0 ? [] : words.slice(start);
      const name = baseName(words[0] ?? '');
      const [valued, own] = WRAPPERS.get(name) ?? [];
      if (!valued) break;
      const args = new Arguments(words.slice(1), valued, true);
      if (name === 'command' && args.has('-v', '-V')) break;
      words = args.operands.slice(own);
      if (name === 'xargs')
        words = [...words.map((word) => (args.values('-I').includes(word) ? UNKNOWN : word)), UNKNOWN];
    }
    return words;
  }
}

/** Where an interpreter gets its code: from a word, from the file that a word names, or from standard input. */
function codeOf({
  program,
  args,
}: Command): { from: 'word' | 'file'; text: string } | { from: 'input' } | undefined {
  if (program === 'eval') return { from: 'word', text: args.join(' ') };
  if (program === 'su') {
    const [text] = new Arguments(args, ['-c', '--command', '-s']).values('-c', '--command');
    return text === undefined ? undefined : { from: 'word', text };
  }
  const isShell = SHELL.test(program);
  if (!isShell && !INTERPRETER.test(program) && program !== 'source' && program !== '.') return undefined;
  const parsed = new Arguments(args, isShell ? ['-o', '-O'] : [], true);
  const [first] = parsed.operands;
  if (parsed.has('-c') || (!isShell && parsed.has('-e', '-r', '-p', '-m', '-E')))
    return { from: 'word', text: first ?? '' };
  // PHP takes what follows `--` as the arguments of a script on standard input.
  const fromInput = isShell
    ? parsed.has('-s')
    : program === 'php' && args.includes('--') && args[args.indexOf('--') + 1] === first;
  return first === undefined || first === '-' || first === '/dev/stdin' || fromInput
    ? { from: 'input' }
    : { from: 'file', text: first };
}

/** `code` is a script, or the words of a RUN in JSON form, which no shell reads. */
export function commandsOf(code: string | string[], lookup: Lookup, budget: Budget): Command[] {
  const walk = new Walk(lookup, budget);
  if (typeof code === 'string') walk.script(code);
  else walk.command(code);
  return walk.commands;
}
