// The shell script of one RUN, in any of its forms, and the way back from a changed script to Dockerfile text.
import { shellWord } from '../../base/words.js';
import { parseDockerfile } from '../dockerfile/parse.js';
import type { Instruction } from '../dockerfile/syntax.js';
import { callsIn, type Call } from './calls.js';
import { applySplices, joinLines, type Layout, type Splice } from './layout.js';
import { SHELL_NAME, tokenize, unquoted, type Token } from './tokens.js';

/** One instruction with its text, from the start of its first line to the end of its last. */
export interface WrittenStep {
  instruction: Instruction;
  text: string;
  layout: Layout;
  /** The words of the SHELL instruction that applies to it, if there is one. */
  shell?: string[];
}

interface Form {
  code: string;
  form: 'line' | 'heredoc' | 'json';
  /** The shell's command line, where the Dockerfile sets it. */
  shell: string[];
  /** The instruction's new text. In a splice, `\n` stands for a continued line, and in a heredoc for a new line. */
  apply: (splices: Splice[]) => string;
}

export interface Script extends Form {
  tokens: Token[];
  /** The commands of the script itself. */
  calls: Call[];
  /** Those, and the commands in its substitutions. */
  allCalls: Call[];
}

const LONE_HEREDOC = /^<<-?\s*\S+$/;

const isPosixShell = (words: string[]): boolean => words.some((word) => SHELL_NAME.test(word));

function lineForm({ instruction, text, layout, shell = [] }: WrittenStep): Form {
  const { joined, offsets, end } = joinLines(text, layout.escape);
  const command = instruction.words[0] ?? '';
  const start = joined.lastIndexOf(command);
  const bodies = instruction.heredocs.length > 0 ? text.slice(end) : '';
  const offsetOf = (at: number): number =>
    at < command.length ? offsets[start + at]! : end + at - command.length - 1;
  const place = ({ start: from, end: to, text: inserted }: Splice): Splice => {
    // An insertion stays next to the character before it, on the same line.
    const after = to === 0 ? offsetOf(0) : offsetOf(to - 1) + 1;
    return {
      start: from === to ? after : offsetOf(from),
      end: after,
      text: inserted.replaceAll('\n', ` ${layout.escape}${layout.lineEnd}`),
    };
  };
  return {
    code: bodies ? `${command}\n${bodies}` : command,
    form: 'line',
    shell,
    apply: (splices) => applySplices(text, splices.map(place)),
  };
}

function reparsed(step: WrittenStep, text: string): WrittenStep {
  const { instructions } = parseDockerfile(`# escape=${step.layout.escape}\n${text}`, 'an edited step');
  return { ...step, text, instruction: instructions[0]! };
}

function heredocForm(step: WrittenStep): Form {
  const { instruction, text, layout, shell = [] } = step;
  const { name, body } = instruction.heredocs[0]!;
  const interpreter = /^#!(.*)/.exec(body)?.[1]!.trim().split(/\s+/);
  if (interpreter && !isPosixShell(interpreter)) {
    // No shell runs this script, so it becomes the interpreter's input: `RUN python3 <<'EOF'`.
    const opener = instruction.words[0]!;
    const command = `${interpreter.map(shellWord).join(' ')} ${/^<<-?/.exec(opener)![0]}'${name}'`;
    return lineForm(reparsed(step, lineForm(step).apply([{ start: 0, end: opener.length, text: command }])));
  }
  const start = joinLines(text, layout.escape).end;
  const end = text.lastIndexOf('\n', text.length - 2) + 1;
  const place = (splice: Splice): Splice => ({
    start: start + splice.start,
    end: start + splice.end,
    text: splice.text.replaceAll('\n', layout.lineEnd),
  });
  return {
    code: text.slice(start, end),
    form: 'heredoc',
    shell: interpreter ?? shell,
    apply: (splices) => applySplices(text, splices.map(place)),
  };
}

/** The instruction with other text in place of its JSON array. Comments inside the array move above it. */
function withoutArray({ instruction, text, layout }: WrittenStep, replacement: string): string {
  const { joined, offsets } = joinLines(text, layout.escape);
  const start = offsets[joined.search(/\[\s*"/)]!;
  const end = offsets[joined.lastIndexOf(']', joined.trimEnd().length - instruction.trailer.length - 1)]! + 1;
  const comments = text.slice(start, end).match(/(?<=\n)[ \t]*#.*\r?\n/g) ?? [];
  return comments.join('') + text.slice(0, start) + replacement + text.slice(end);
}

const jsonArray = (words: string[]): string => `[${words.map((word) => JSON.stringify(word)).join(', ')}]`;

/** The words of code that needs no shell: one command, without variables or wildcards. */
function literalWords(code: string): string[] | undefined {
  const { tokens = [] } = tokenize(code)?.[0] ?? {};
  const words = tokens.map(({ text }) => unquoted(text));
  return words.map(shellWord).join(' ') === code ? words : undefined;
}

function execForm(step: WrittenStep): Form {
  const { words, trailer } = step.instruction;
  const script = SHELL_NAME.test(words[0] ?? '') ? words.findIndex((word) => /^-[a-z]*c$/.test(word)) + 1 : 0;
  const hasScript = script > 0 && script < words.length;
  const code = hasScript ? words[script]! : words.map(shellWord).join(' ');
  // The shell form is easier to read, but it would run under a custom SHELL, and it cannot hold a line end.
  const toShellForm = !hasScript && !step.shell && !trailer && !/\p{Cc}|<</u.test(code);
  const apply = (splices: Splice[]): string => {
    const { escape, lineEnd } = step.layout;
    const continued = (splice: Splice): Splice => ({
      ...splice,
      text: splice.text.replaceAll('\n', ` ${escape}${lineEnd}`),
    });
    const edited = applySplices(code, splices.map(continued));
    if (hasScript) return withoutArray(step, jsonArray(words.with(script, edited)));
    const literal = literalWords(edited);
    return withoutArray(
      step,
      !literal && toShellForm ? edited : jsonArray(literal ?? ['/bin/sh', '-c', edited]),
    );
  };
  return { code, form: toShellForm ? 'line' : 'json', shell: hasScript ? words.slice(0, script) : [], apply };
}

/** The script of a RUN instruction, or the reason why dsc cannot edit it. */
export function scriptOf(step: WrittenStep): Script | string {
  const { form, words, heredocs, keyword } = step.instruction;
  if (keyword !== 'RUN' || words.length === 0) return 'the step runs no command';
  if (step.shell && !isPosixShell(step.shell)) return `${step.shell[0]} is not a POSIX shell`;
  const isLoneHeredoc = heredocs.length === 1 && LONE_HEREDOC.test(words[0]!);
  const found = form === 'json' ? execForm(step) : isLoneHeredoc ? heredocForm(step) : lineForm(step);
  const lists = tokenize(found.code);
  if (!lists) return 'its script has a quote or bracket that is not closed';
  const calls = lists.map(callsIn);
  if (calls[0]!.length === 0) return 'the step runs no command';
  return { ...found, tokens: lists[0]!.tokens, calls: calls[0]!, allCalls: calls.flat() };
}
