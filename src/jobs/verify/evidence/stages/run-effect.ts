// What a RUN can change. Only scripts made of a few well-known programs are understood. The parser in source/shell
// is of no use here: it passes over what it cannot read, while a proof must stop there.
import { posix } from 'node:path';
import type { OwnStep } from '../chain.js';

/** Absolute paths, each with all that is below it. */
export interface RunEffect {
  changed: string[];
  /** Only their mode or owner may have changed. */
  attributesChanged: string[];
  directoriesMade: string[];
}

const WRITES_NOTHING = new Set(
  ': true echo printf cat ls test [ set pwd date sleep wc head tail grep id uname sha256sum'.split(' '),
);
const WRITES_OPERANDS = new Map<string, keyof RunEffect>([
  ...['rm', 'rmdir', 'touch', 'tee', 'mv', 'cp'].map((name) => [name, 'changed'] as const),
  ...['chmod', 'chown', 'chgrp'].map((name) => [name, 'attributesChanged'] as const),
  ['mkdir', 'directoriesMade'],
]);
const SHELL = /^(\/usr)?(\/bin\/)?(ba|a|da)?sh$/;
/** A separator, a redirection, or a word in which only plain variables are expanded. */
const TOKEN =
  /[ \t]*(?:(&&|\|\|?|[;\n])|(\d?>>?)|((?:[\w./=:,+@%*?[\]-]|\$\w|\$\{\w+\}|'[^']*'|"(?:[^"$`\\]|\$\w|\$\{\w+\})*")+))/y;
const LONGEST_SCRIPT = 20_000;

interface Command {
  words: string[];
  outputs: string[];
}

function commandsIn(script: string): Command[] | undefined {
  if (script.length > LONGEST_SCRIPT) return undefined;
  const commands: Command[] = [{ words: [], outputs: [] }];
  const text = script.trimEnd();
  TOKEN.lastIndex = 0;
  for (let redirected = false; TOKEN.lastIndex < text.length;) {
    const [matched, separator, redirection, word] = TOKEN.exec(text) ?? [];
    if (matched === undefined) return undefined;
    if (separator) commands.push({ words: [], outputs: [] });
    if (word)
      commands.at(-1)![redirected ? 'outputs' : 'words'].push(word.replace(/'([^']*)'|"([^"]*)"/g, '$1$2'));
    redirected = redirection !== undefined;
  }
  return commands;
}

/** `shell` is the stage's SHELL, if it has one. */
function commandsOf({ step: { instruction } }: OwnStep, shell: string | undefined): Command[] | undefined {
  const { form, words, heredocs, trailer } = instruction;
  if (trailer !== '') return undefined;
  if (form === 'json') {
    const isScript = words.length === 3 && SHELL.test(words[0]!) && words[1] === '-c';
    return isScript ? commandsIn(words[2]!) : [{ words, outputs: [] }];
  }
  if (shell !== undefined && !SHELL.test(shell)) return undefined;
  const isOneHeredoc = heredocs.length === 1 && /^<<\S+$/.test(words[0] ?? '');
  return commandsIn(isOneHeredoc ? heredocs[0]!.body : (words[0] ?? ''));
}

/** The operands that a program writes to. Undefined if an option may name another path. */
function writtenOperands(program: string, args: string[]): string[] | undefined {
  const copies = program === 'cp' || program === 'mv';
  if (copies && args.some((word) => word.startsWith('-') && !/^-[afprRv]+$/.test(word))) return undefined;
  if (args.includes('--') || args.some((word) => word.includes('$'))) return undefined;
  const operands = args.filter((word) => !word.startsWith('-'));
  if (program === 'cp') return operands.slice(-1);
  // The first operand of chmod and chown is the mode or the owner, unless that is written like an option.
  const hasSetting = program.startsWith('ch') && !args.some((word) => /^-([rwxst]|-ref)/.test(word));
  return hasSetting ? operands.slice(1) : operands;
}

/** Undefined if the RUN may change anything. */
export function effectOf(own: OwnStep, shell: string | undefined): RunEffect | undefined {
  const effect: RunEffect = { changed: [], attributesChanged: [], directoriesMade: [] };
  const add = (kind: keyof RunEffect, word: string): boolean => {
    if (word.includes('$') || word.includes('..') || (!word.startsWith('/') && own.workdir.doubt))
      return false;
    const beforeWildcard = word.replace(/[^/]*[*?[].*/s, '');
    effect[kind].push(posix.resolve(own.workdir.path, beforeWildcard));
    return true;
  };
  const understands = ({ words, outputs }: Command): boolean => {
    const [name = ':', ...args] = /(^|\/)busybox$/.test(words[0] ?? '') ? words.slice(1) : words;
    const program = name.replace(/^(\/usr)?\/bin\//, '');
    if (!outputs.every((word) => add('changed', word))) return false;
    const kind = WRITES_OPERANDS.get(program);
    if (!kind) return WRITES_NOTHING.has(program);
    return writtenOperands(program, args)?.every((word) => add(kind, word)) ?? false;
  };
  return commandsOf(own, shell)?.every(understands) ? effect : undefined;
}
