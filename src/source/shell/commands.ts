// This folder reads shell scripts. `commandsOf` lists the programs that one starts, with variables filled in.
import type { Budget } from '../dockerfile/expand.js';
import { isUnknown } from './arguments.js';
import { withSources, type Command, type Lookup, type Surroundings } from './types.js';
import { evaluateTest, TEST_PROGRAMS } from './conditions.js';
import { Flow, type Context, type Status } from './flow.js';
import { parseShell } from './parse.js';
import { baseName, resolvePath } from './paths.js';
import { UNKNOWN, type Script, type SimpleCommand, type Substitution, type Word } from './syntax.js';
import { Variables, type Expansion } from './variables.js';
import { isWindowsShell, looksLikeWindows, windowsCommands } from './windows.js';
import { ASSIGNMENT, codeOf, unwrap, type Code } from './wrappers.js';

export type { Command, Lookup, Surroundings } from './types.js';

const DECLARATIONS = ['export', 'local', 'readonly', 'declare'];
/** Their status is an answer, not a sign of success. */
const PROBES = ['command', 'which', 'type', 'hash', 'grep', 'id', 'getent', 'cmp', 'diff'];
const CONSTANTS = new Map(Object.entries({ true: true, ':': true, false: false }));
const DEEPEST = 12;
const MOST_COMMANDS = 20_000;

/** What reaches a command from others. */
interface Feed {
  /** The commands whose output is in its words. */
  inWords: Command[];
  /** Those whose output is its standard input. */
  piped: Command[];
  /** That input, if it is known. */
  input?: string;
}

/** Whether a file that is started by its path is a shell script. */
const isShellScript = (text: string): boolean => !text.includes('\0') && !/^#!(?!.{0,200}sh\b)/.test(text);

class Walk extends Flow {
  readonly #variables: Variables;
  #depth = 0;
  #started = 0;
  /** Above 0 inside text that is not the script's own, where offsets mean nothing to the caller. */
  #foreign = 0;

  constructor(
    lookup: Lookup,
    private readonly budget: Budget,
    private readonly around: Surroundings,
  ) {
    super();
    this.cwd = around.cwd ?? '/';
    this.#variables = new Variables((name) => (name === 'PWD' ? this.cwd : lookup(name)), budget);
  }

  step(code: string | string[]): void {
    const context = { certain: true, outputs: [], captured: false, piped: [] };
    if (typeof code === 'string') this.run(this.#parse(code), context, true);
    else this.#start(code, context, { inWords: [], piped: [] });
  }

  protected setLoopVariable(name: string, value: string): void {
    this.budget.spend(1000);
    this.#variables.set(name, value);
  }

  protected fields({ parts }: Word, context: Context, inCondition = false): string[] {
    return this.#variables.fields(parts, this.#expansion(context, inCondition));
  }

  protected simple(node: SimpleCommand, context: Context): Status {
    if (++this.#started > MOST_COMMANDS) return 'likely';
    const starts = node.words.map(({ parts: [first] }) => (typeof first === 'string' ? first : ''));
    const program = starts.findIndex((start) => !ASSIGNMENT.test(start));
    const expansion = this.#expansion(context, TEST_PROGRAMS.includes(starts[program]!));
    const words = node.words.flatMap(({ parts }, at) => {
      // Past the program's name `a=$B` is a word like any other, except to `export` and the like.
      const mayAssign = program < 0 || at < program || DECLARATIONS.includes(starts[program]!);
      return (mayAssign && ASSIGNMENT.test(starts[at]!)) || starts[0] === '[['
        ? this.#variables.text(parts, expansion)
        : this.#variables.fields(parts, expansion);
    });
    const reading = this.#expansion(context, false);
    const [file] = node.inputs.map(({ parts }) => this.#variables.text(parts, reading));
    const piped = reading.sources.length > 0 ? reading.sources : context.piped;
    const input = node.heredoc ?? (file === undefined ? this.#outputOf(piped) : this.#readFile(file));
    return this.#start(words, context, { inWords: expansion.sources, piped, input }, node);
  }

  #parse(text: string): Script {
    this.budget.spend(text.length);
    return parseShell(text);
  }

  #readFile(path: string): string | undefined {
    return isUnknown(path) ? undefined : this.around.readFile?.(resolvePath(this.cwd, path));
  }

  /** What a lone `echo`, `cat` or a command that the caller knows prints. */
  #outputOf(commands: Command[]): string | undefined {
    const [command] = commands;
    if (!command || commands.length > 1) return undefined;
    const { program, args } = command;
    if (program === 'echo' && !args[0]?.startsWith('-')) return args.join(' ');
    if (program === 'cat' && args.length === 1) return this.#readFile(args[0]!);
    return this.around.outputOf?.(command);
  }

  #expansion(context: Context, inCondition: boolean): Expansion {
    const sources: Command[] = [];
    const substitute = ({ script }: Substitution): string => {
      const first = this.commands.length;
      this.isolated(() => this.run(script, { ...context, outputs: [], captured: true, piped: [] }));
      const started = this.commands.slice(first);
      sources.push(...withSources(started));
      return this.#outputOf(started)?.trim() ?? UNKNOWN;
    };
    return { inCondition, substitute, sources };
  }

  #assigned(words: string[]): Map<string, string> {
    const values = new Map<string, string>();
    for (const word of words) {
      const [written, name = '', appends] = ASSIGNMENT.exec(word) ?? [];
      if (written)
        values.set(name, ((appends && this.#variables.get(name)) || '') + word.slice(written.length));
    }
    return values;
  }

  #start(all: string[], context: Context, feed: Feed, node?: SimpleCommand): Status {
    const xargsInput = (file?: string): string => (file ? this.#readFile(file) : feed.input) ?? UNKNOWN;
    const { assignments, words } = unwrap(all, xargsInput);
    const [path = '', ...args] = words;
    const program = baseName(path);
    const takes = withSources([...feed.piped, ...feed.inWords]);
    const { certain, outputs, captured } = context;
    if (program === '' || DECLARATIONS.includes(program)) {
      for (const [name, value] of this.#assigned([...assignments, ...args]))
        this.#variables.set(name, value, certain, takes);
      if (outputs.length === 0 || all.length > 0) return 'likely';
    }
    const variable = this.#variables.snapshot(this.#assigned(assignments));
    const place = { cwd: this.cwd, certain, outputs, captured, node: this.#foreign > 0 ? undefined : node };
    // A redirection alone empties its file, as `:` does.
    const command: Command = {
      program: program || ':',
      args,
      variable,
      takes,
      runs: [],
      followed: false,
      ...place,
    };
    this.commands.push(command);
    return this.#builtin(command) ?? this.#follow(command, path, context, feed);
  }

  /** Undefined for a command that neither has a known status nor changes the shell. */
  #builtin({ program, args, certain, takes }: Command): Status {
    const [first = ''] = args;
    if (program === 'cd' || program === 'pushd')
      this.cwd = resolvePath(this.cwd, first === '-' ? UNKNOWN : first || '~');
    else if (program === 'popd') this.cwd = UNKNOWN;
    else if (program === 'read') for (const name of args) this.#variables.set(name, UNKNOWN, certain, takes);
    else if (program === 'unset') for (const name of args) this.#variables.set(name, '', certain);
    else if (program === 'shift')
      this.#variables.parameters = this.#variables.parameters.slice(Number(first) || 1);
    else if (program === 'set' && first === '--') this.#variables.parameters = args.slice(1);
    // An exit with an error is a check that a working build passes.
    else if (program === 'exit' || program === 'return') this.stopped = certain && /^0?$/.test(first);
    else if (!TEST_PROGRAMS.includes(program)) return CONSTANTS.get(program);
    else return evaluateTest(program, args, (path) => this.around.exists?.(resolvePath(this.cwd, path)));
    return 'likely';
  }

  /** Reads the code that a command runs: a function, the script of `sh -c`, or a script file. */
  #follow(command: Command, path: string, context: Context, feed: Feed): Status {
    const { program, args } = command;
    if (isWindowsShell(program)) {
      this.commands.pop();
      const inner = windowsCommands([program, ...args], command.variable, this.budget, this.cwd);
      for (const one of inner) this.commands.push(Object.assign(one, { certain: context.certain }));
      return 'likely';
    }
    const code = codeOf(program, args);
    if (code?.from === 'input') command.runs = withSources(feed.piped);
    else if (code?.text.trim() === UNKNOWN) command.runs = withSources(feed.inWords);
    const body = this.functions.get(program);
    const text = body ? undefined : this.#scriptOf(path, code, feed);
    if ((!body && text === undefined) || this.#depth >= DEEPEST)
      return [...PROBES, ...TEST_PROGRAMS].includes(program) ? undefined : 'likely';

    command.followed = true;
    const { parameters } = this.#variables;
    this.#variables.parameters = code?.parameters ?? args;
    this.#depth++;
    this.#foreign += body ? 0 : 1;
    const run = (): Status => this.run(body ?? this.#parse(text!), context);
    const status = body || ['.', 'source', 'eval'].includes(program) ? run() : this.isolated(run);
    this.#foreign -= body ? 0 : 1;
    this.#depth--;
    [this.#variables.parameters, this.stopped] = [parameters, false];
    return status === undefined ? undefined : 'likely';
  }

  #scriptOf(path: string, code: Code | undefined, { input }: Feed): string | undefined {
    if (code && !code.isShell) return undefined;
    if (code?.from === 'word') return code.text.trim() === UNKNOWN ? undefined : code.text;
    if (code) return code.from === 'input' ? input : this.#readFile(code.text);
    // A name without a slash is looked up in PATH.
    const text = this.#readFile(path.includes('/') ? path : `/usr/local/bin/${path}`);
    const isScript = text !== undefined && (text.startsWith('#!') || path.endsWith('.sh'));
    return isScript && isShellScript(text) ? text : undefined;
  }
}

/** `code` is a script, or the words of a RUN in JSON form, which no shell reads. */
export function commandsOf(
  code: string | string[],
  lookup: Lookup,
  budget: Budget,
  around: Surroundings = {},
): Command[] {
  if (around.windows || (typeof code === 'string' && looksLikeWindows(code)))
    return windowsCommands(code, lookup, budget, around.cwd ?? '/');
  const walk = new Walk(lookup, budget, around);
  walk.step(code);
  return walk.commands;
}
