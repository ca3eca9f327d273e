// Works out `test`, `[` and `[[` where their words are known, to tell which branches run.
import { isUnknown } from './arguments.js';
import { matchesPattern } from './paths.js';

/** Undefined if only running it would tell. */
export type Truth = boolean | undefined;
type Exists = (path: string) => Truth;

export const TEST_PROGRAMS = ['test', '[', '[['];
const MOST_WORDS = 100;

const COMPARISONS: Record<string, (difference: number) => boolean> = {
  '-eq': (difference) => difference === 0,
  '-ne': (difference) => difference !== 0,
  '-lt': (difference) => difference < 0,
  '-le': (difference) => difference <= 0,
  '-gt': (difference) => difference > 0,
  '-ge': (difference) => difference >= 0,
};

export const not = (truth: Truth): Truth => (truth === undefined ? undefined : !truth);

export function anyOf(truths: Truth[]): Truth {
  return truths.includes(true) || (truths.includes(undefined) ? undefined : false);
}

function splitAt(words: string[], operators: string[]): string[][] {
  const pieces: string[][] = [[]];
  for (const word of words) {
    if (operators.includes(word)) pieces.push([]);
    else pieces.at(-1)!.push(word);
  }
  return pieces;
}

function primary(words: string[], matchesPatterns: boolean, exists: Exists): Truth {
  const [first = '', second = '', third = ''] = words;
  if (first === '!' && words.length > 1) return not(primary(words.slice(1), matchesPatterns, exists));
  if (words.some(isUnknown) || words.length > 3) return undefined;
  if (words.length < 2) return first !== '';
  if (words.length === 2) {
    if (first === '-z' || first === '-n') return (second === '') === (first === '-z');
    return ['-e', '-f', '-r'].includes(first) ? exists(second) : undefined;
  }
  const equal = matchesPatterns ? matchesPattern(third, first) : first === third;
  if (second === '=' || second === '==') return equal;
  if (second === '!=') return not(equal);
  const areNumbers = /^\d+$/.test(first) && /^\d+$/.test(third) && second.startsWith('-');
  return areNumbers ? COMPARISONS[second]?.(Number(first) - Number(third)) : undefined;
}

export function evaluateTest(program: string, args: string[], exists: Exists): Truth {
  const words = program === 'test' ? args : args.slice(0, -1);
  if (words.length > MOST_WORDS || words.includes('(')) return undefined;
  const allHold = (clause: string[]): Truth =>
    not(anyOf(splitAt(clause, ['-a', '&&']).map((one) => not(primary(one, program === '[[', exists)))));
  return anyOf(splitAt(words, ['-o', '||']).map(allHold));
}
