// Edits of single commands inside a step's script: a flag, a command before it, the epoch for `date`, a version.
import { shellWord } from '../../base/words.js';
import { commandOf } from '../../noise/remedy.js';
import type { Call } from './calls.js';
import { insertion, type Splice } from './layout.js';
import type { Script } from './script.js';
import type { Pin, StepEdit } from './types.js';

const INSTALL_VERBS = ['install', 'add', 'i', 'in'];
/** With one of these, `date` does not print the current time. */
const OTHER_DATE = /^(?:-[u]*[dDrfs]|--(?:date|reference|file|set|help|version))/;

const C_COMPILER = /(?:^|-)(?:gcc|g\+\+|cc|c\+\+|clang(?:\+\+)?)(?:-\d+)?$/;

/** `mvn` also stands for its wrapper `./mvnw`, `composer` for `composer.phar`, and `gcc` for any C compiler. */
function isProgram(name: string | undefined, program: string): boolean {
  if (program === 'gcc') return C_COMPILER.test(name ?? '');
  return [program, `${program}w`, `${program}.phar`].includes(name ?? '');
}

/** The calls that start with these words. */
export function callsOf({ allCalls }: Script, [program, ...words]: string[]): Call[] {
  return allCalls.filter(
    ({ names }) => isProgram(names[0], program!) && words.every((word, at) => names[at + 1] === word),
  );
}

/** The calls of `date` that print the current time. */
export function clockCalls(script: Script): Call[] {
  // A loop that waits for the clock would never end.
  if (script.allCalls.some(({ keywords }) => keywords.includes('while') || keywords.includes('until')))
    return [];
  return script.allCalls.filter(
    ({ names }) => names[0] === 'date' && !names.some((word) => OTHER_DATE.test(word)),
  );
}

function addFlag(script: Script, command: string[], flag: string): Splice[] {
  const nameOf = (word: string): string => word.split('=', 1)[0]!;
  return callsOf(script, command).flatMap(({ names, words }) => {
    // A value that the author chose stays.
    const missing = flag
      .split(/ (?=-)/)
      .filter((one) => !names.map(nameOf).includes(nameOf(one.split(' ')[0]!)));
    return missing.length > 0 ? insertion(words[command.length - 1]!.end, ` ${missing.join(' ')}`) : [];
  });
}

function takeEpoch(script: Script): Splice[] {
  return clockCalls(script).map(({ words, avoidsQuotes }) =>
    insertion(words[0]!.end, avoidsQuotes ? ' -d @$SOURCE_DATE_EPOCH' : ' -d "@$SOURCE_DATE_EPOCH"'),
  );
}

/** Goes before the first call of the same program, and so after a `cd`. Otherwise it goes first. */
function runBefore(script: Script, command: string): Splice[] {
  if (script.code.includes(command)) return [];
  const canFollow = ({ after, keywords }: Call): boolean => !after.startsWith('|') && !keywords.includes('!');
  const same = script.calls.find(({ names }) => isProgram(names[0], command.split(' ')[0]!));
  const first = script.tokens.find(({ text }) => text !== '\n')!;
  return [insertion(same && canFollow(same) ? same.start : first.start, `${command} && `)];
}

function pinPackage({ allCalls, code }: Script, { from, to }: Pin): Splice[] {
  return allCalls.flatMap(({ names, words }) => {
    const verb = names.findIndex((name) => INSTALL_VERBS.includes(name));
    const named = verb < 1 ? [] : words.filter((_, at) => at > verb && names[at] === from);
    // A word that is split over two lines is left alone.
    return named
      .filter(({ start, end }) => !code.slice(start, end).includes('\n'))
      .map(({ start, end }) => ({ start, end, text: /^[\w.+:=@/~-]+$/.test(to) ? to : shellWord(to) }));
  });
}

export function changeCalls(script: Script, edit: StepEdit['edit']): Splice[] {
  switch (edit.kind) {
    case 'flag':
      return addFlag(script, edit.command, edit.flag);
    case 'date':
      return takeEpoch(script);
    case 'pin':
      return pinPackage(script, edit);
    case 'run':
      return edit.when === 'before' ? runBefore(script, commandOf(edit)) : [];
    default:
      return [];
  }
}
