import { toText, type ByteString } from '../bytes.js';
import { DscError } from '../errors.js';
import { shorten } from '../words.js';
import { Automaton, characters, type Token } from './automaton.js';

const [STAR, QUESTION, OPEN, CLOSE, CARET, DASH, BACKSLASH] = characters('*?[]^-\\');

function badPattern(pattern: ByteString, cause: string): DscError {
  return new DscError(
    'usage',
    `the pattern ${shorten(toText(pattern), 200)} is malformed: ${cause}`,
    'To match one of * ? [ itself, put it in brackets: [[]',
  );
}

/** A pattern in the syntax of Go's `filepath.Match`. */
export function parseWildcards(pattern: ByteString): Token[] {
  const codes = characters(pattern);
  let at = 0;
  const literal = (cause: string): number => {
    if (codes[at] === BACKSLASH) at++;
    if (at >= codes.length) throw badPattern(pattern, cause);
    return codes[at++]!;
  };
  const take = (code: number | undefined): boolean => codes[at] === code && ++at > 0;
  const bound = (): number => {
    if (codes[at] === DASH || codes[at] === CLOSE)
      throw badPattern(pattern, 'a character is missing between [ and ]');
    return literal('a [ is never closed');
  };
  const characterClass = (): Token => {
    const negated = take(CARET);
    const ranges: [number, number][] = [];
    do {
      const low = bound();
      ranges.push([low, take(DASH) ? bound() : low]);
    } while (!take(CLOSE));
    return { kind: 'class', negated, ranges };
  };
  const tokens: Token[] = [];
  while (at < codes.length) {
    if (take(STAR)) tokens.push({ kind: 'star' });
    else if (take(QUESTION)) tokens.push({ kind: 'one' });
    else if (take(OPEN)) tokens.push(characterClass());
    else tokens.push({ kind: 'character', code: literal('it ends in a backslash') });
  }
  return tokens;
}

/** Go's `filepath.Match` for one component of a path: `*`, `?`, `[a-z]`, `[^a-z]` and `\`. */
export function compileSegment(pattern: ByteString): (name: ByteString) => boolean {
  if (!/[*?[\\]/.test(pattern)) return (name) => name === pattern;
  const [head = '', tail = '', ...more] = pattern.split(/\*+/);
  if (more.length === 0 && !/[?[\\]/.test(pattern)) {
    return (name) => name.length >= head.length + tail.length && name.startsWith(head) && name.endsWith(tail);
  }
  const automaton = new Automaton([parseWildcards(pattern)]);
  return (name) => automaton.advance(automaton.start, characters(name)).matched.length > 0;
}
