// The patterns of `${name#pattern}` and similar forms, which know only `*` and `?`.
import { badSource } from '../text.js';

/** What lies between the stars of a pattern, as characters. `undefined` stands for `?`. */
type Piece = (string | undefined)[];

function piecesOf(pattern: string): Piece[] {
  const pieces: Piece[] = [[]];
  for (const [token] of pattern.matchAll(/\\?./gsu)) {
    if (token === '*') pieces.push([]);
    else if (!token.startsWith('\\')) pieces.at(-1)!.push(token === '?' ? undefined : token);
    else if (/^\\[*?\\/}]$/.test(token)) pieces.at(-1)!.push(token[1]);
    else throw badSource(`${token} is not a valid escape in a variable's pattern`);
  }
  return pieces;
}

function fits(piece: Piece, text: string[], at: number): boolean {
  return (
    at + piece.length <= text.length && piece.every((wanted, i) => (wanted ?? text[at + i]) === text[at + i])
  );
}

/** Where the match that starts at `start` ends, or -1. */
function matchEnd(pieces: Piece[], text: string[], start: number, longest: boolean): number {
  if (!fits(pieces[0]!, text, start)) return -1;
  let end = start + pieces[0]!.length;
  for (let index = 1; index < pieces.length; index++) {
    const piece = pieces[index]!;
    const step = longest && index === pieces.length - 1 ? -1 : 1;
    let at = step < 0 ? text.length : end;
    while (at >= end && at <= text.length && !fits(piece, text, at)) at += step;
    if (at < end || at > text.length) return -1;
    end = at + piece.length;
  }
  return end;
}

export function withoutPrefix(value: string, pattern: string, longest: boolean): string {
  const text = [...value];
  return text.slice(Math.max(0, matchEnd(piecesOf(pattern), text, 0, longest))).join('');
}

export function withoutSuffix(value: string, pattern: string, longest: boolean): string {
  const text = [...value].reverse();
  const pieces = piecesOf(pattern).map((piece) => piece.reverse());
  return text
    .slice(Math.max(0, matchEnd(pieces.reverse(), text, 0, longest)))
    .reverse()
    .join('');
}

/** The parts of `value` around the first match, or around every match. */
export function around(value: string, pattern: string, all: boolean): string[] {
  const text = [...value];
  const pieces = piecesOf(pattern);
  const parts: string[] = [];
  let done = 0;
  for (let at = 0; at <= text.length && (all || parts.length === 0); at++) {
    if (!fits(pieces[0]!, text, at)) continue;
    const end = matchEnd(pieces, text, at, true);
    if (end < 0) break;
    if (end === done && parts.length > 0) continue;
    parts.push(text.slice(done, at).join(''));
    done = end;
    at = Math.max(at, end - 1);
  }
  return [...parts, text.slice(done).join('')];
}
