// Adds a clean-up to the end of a step's script, in the step's own style.
import { usesWrapper, type Call } from './calls.js';
import { endingOf, type Ending } from './exit-status.js';
import { insertion, type Splice } from './layout.js';
import type { Script, WrittenStep } from './script.js';
import { tokenize } from './tokens.js';

export interface CleanUp {
  /** Whole shell commands. */
  commands: string[];
  /** Shell words for `rm -rf`. */
  paths: string[];
}

const WIDTH = 100;
const DEEPER = '    ';
const MARK = '\0';

/** Collects text, and continues on a new line where the form of the step allows it. */
class LineWriter {
  text = '';
  readonly #continuation: string;

  constructor(
    private readonly form: Script['form'],
    private column: number,
  ) {
    this.#continuation = form === 'heredoc' ? ' \\\n' : '\n';
  }

  fits(text: string): boolean {
    return this.form === 'json' || this.column + text.length <= WIDTH;
  }

  add(text: string): void {
    this.text += text;
    this.column += text.length;
  }

  addOnNewLine(indent: string, text: string): void {
    this.text += this.#continuation + indent + text;
    this.column = indent.length + text.length;
  }

  addWords(words: string[], indent: string): void {
    for (const word of words) {
      if (this.fits(` ${word}`)) this.add(` ${word}`);
      else this.addOnNewLine(indent + DEEPER, word);
    }
  }
}

/** The written line up to a position in the script. */
function lineBefore(script: Script, at: number): string {
  const text = script.apply([insertion(at, MARK)]);
  const end = text.indexOf(MARK);
  return text.slice(text.lastIndexOf('\n', end) + 1, end);
}

/** The `rm` commands that end the script, also before a saved exit status. */
function finalRemovals({ calls }: Script): Call[] {
  const other = calls.findLastIndex(({ names }) => names[0] !== 'rm' && names[0] !== 'exit');
  return calls.slice(other + 1).filter(({ names, after }) => names[0] === 'rm' && after !== '||');
}

/** What the script does not do yet. */
function missingFrom(script: Script, { commands, paths }: CleanUp): CleanUp {
  const removed = finalRemovals(script).flatMap(({ words }) => words.map(({ text }) => text));
  const isRemoved = (path: string): boolean =>
    removed.some((word) => path === word || path.startsWith(`${word.replace(/\/\*?$/, '')}/`));
  return {
    commands: [...new Set(commands)].filter((command) => !script.code.includes(command)),
    paths: [...new Set(paths)].filter((path) => !isRemoved(path)),
  };
}

/** A last `rm -rf` that runs whenever the step succeeds, and so can take more paths. */
function extendableRemoval(script: Script, sudo: boolean): Call | undefined {
  const last = script.calls.at(-1)!;
  const flags = last.names.filter((word) => /^-\w+$/.test(word)).join('');
  const isLastToken = script.tokens.every(
    ({ text, end }) => end <= last.end || text === ';' || text === '\n',
  );
  const list = script.calls.slice(script.calls.findLastIndex(({ after }) => after !== '&&'));
  const alwaysRuns = ['', ';', '\n'].includes(list[0]!.after) && last.keywords.length === 0;
  const isForcedRemoval =
    last.names[0] === 'rm' && /r/i.test(flags) && flags.includes('f') && !last.redirected;
  return isForcedRemoval && isLastToken && alwaysRuns && usesWrapper(last, 'sudo') === sudo
    ? last
    : undefined;
}

const isOneCommand = (code: string): boolean =>
  tokenize(code)?.[0]!.tokens.every(({ kind }) => kind === 'word') ?? false;

const withSavedStatus = (commands: string[][]): string[][] => [['status=$?'], ...commands, ['exit $status']];

/** In a heredoc, each command gets a line of its own. */
function appendLines(script: Script, commands: string[][], { subshell, join }: Ending): Splice[] {
  const { code } = script;
  const indent = /^[ \t]*/.exec(lineBefore(script, script.calls.at(-1)!.start))![0];
  const all = join === 'sequence' ? commands : withSavedStatus(commands);
  const written = all.map(([first, ...words]) => {
    const writer = new LineWriter('heredoc', indent.length);
    writer.add(first!);
    writer.addWords(words, indent);
    return writer.text;
  });
  // The shell reads a CR as part of the last word on its line. A comment there takes it instead.
  const hasCr = code.endsWith('\r\n');
  const lines = hasCr ? [`${all.map((words) => words.join(' ')).join('; ')} # clean up`] : written;
  const bracket = (text: string): string => `${indent}${text}${hasCr ? ' # subshell' : ''}\n`;
  const start = /^(?:\s*#!.*\r?\n)?/.exec(code)![0].length;
  return [
    ...(subshell ? [insertion(start, bracket('(')), insertion(code.length, bracket(')'))] : []),
    insertion(code.length, lines.map((line) => `${indent}${line}\n`).join('')),
  ];
}

/** The commands go after the last token, so that a trailing `;` or comment stays at the end. */
function appendToLine(script: Script, step: WrittenStep, commands: string[][], ending: Ending): Splice[] {
  const { form, tokens } = script;
  const last = tokens.findLast(({ text }) => text !== ';' && text !== '\n')!;
  const before = lineBefore(script, last.end);
  const indent = form === 'heredoc' ? /^[ \t]*/.exec(before)![0] + DEEPER : step.layout.indent;
  const writer = new LineWriter(form, before.length);
  const all = ending.join === 'saved' ? withSavedStatus(commands) : commands;
  const isContinued = form === 'line' && step.instruction.heredocs.length === 0 && /\n./.test(step.text);
  const breaks = isContinued || !writer.fits(all.map((words) => ` && ${words.join(' ')}`).join(''));
  if (ending.subshell) writer.add(' )');
  // The builder would read a `;` as part of the heredoc's name.
  else if (ending.join !== 'and' && /^\d*<</.test(last.text)) writer.add(' ');
  for (const [at, [first, ...words]] of all.entries()) {
    const followsAmpersand = at === 0 && last.text === '&' && !ending.subshell;
    const operator = followsAmpersand ? '' : ending.join === 'and' ? ' &&' : ';';
    if (!breaks) writer.add(`${operator} ${first}`);
    else if (operator === ' &&' && step.layout.operatorFirst) writer.addOnNewLine(indent, `&& ${first}`);
    else {
      writer.add(operator);
      writer.addOnNewLine(indent, first!);
    }
    writer.addWords(words, indent);
  }
  const first = tokens.find(({ text }) => text !== '\n')!;
  return [...(ending.subshell ? [insertion(first.start, '( ')] : []), insertion(last.end, writer.text)];
}

export function appendCleanUp(script: Script, step: WrittenStep, wanted: CleanUp): Splice[] {
  const { commands, paths } = missingFrom(script, wanted);
  if (commands.length + paths.length === 0) return [];
  // A step that needs sudo to write its files also needs it to remove them.
  const sudo = script.calls.some((call) => usesWrapper(call, 'sudo'));
  const ending = endingOf(script);
  const hasCr = script.form === 'heredoc' && script.code.endsWith('\r\n');
  const removal = commands.length === 0 && !ending.subshell && !hasCr && extendableRemoval(script, sudo);
  if (removal) {
    const before = lineBefore(script, removal.end);
    const writer = new LineWriter(script.form, before.length);
    writer.addWords(paths, /^[ \t]*/.exec(lineBefore(script, removal.start))![0]);
    return [insertion(removal.end, writer.text)];
  }
  const all = [...commands.map((command) => [command]), ...(paths.length > 0 ? [['rm -rf', ...paths]] : [])];
  const asUser = all.map(([first, ...words]) => [
    sudo && isOneCommand(first!) ? `sudo ${first}` : first!,
    ...words,
  ]);
  if (hasCr) return appendLines(script, asUser, { ...ending, join: 'saved' });
  const ownLines = script.form === 'heredoc' && (ending.subshell || ending.join !== 'and');
  return ownLines ? appendLines(script, asUser, ending) : appendToLine(script, step, asUser, ending);
}
