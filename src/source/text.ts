import { isUtf8 } from 'node:buffer';
import { toByteString, toText, type ByteString } from '../base/bytes.js';
import { DscError } from '../base/errors.js';
import { characters } from '../base/glob/automaton.js';

const STRAY_BASE = 0xdc00;
const STRAY = /[\udc80-\udcff]/u;

/** The text of a file. A byte that is not UTF-8 becomes a lone surrogate, so that `bytesOf` gives it back. */
export function textOf(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  return characters(bytes.toString('latin1'))
    .map((code) => String.fromCodePoint(code < 0 ? STRAY_BASE - code : code))
    .join('');
}

export function bytesOf(text: string): ByteString {
  if (!STRAY.test(text)) return toByteString(text);
  return text.replace(/([\udc80-\udcff])|[^\udc80-\udcff]+/gu, (piece, stray?: string) =>
    stray ? String.fromCharCode(stray.charCodeAt(0) - STRAY_BASE) : toByteString(piece),
  );
}

/** As results and messages show it, with stray bytes spelled out. */
export function shown(text: string): string {
  return STRAY.test(text) ? toText(bytesOf(text)) : text;
}

/** White space as Go knows it. JavaScript's `\s` and `trim` differ in U+0085 and U+FEFF. */
export function isSpace(character: string | undefined): boolean {
  return character !== undefined && /\p{White_Space}/u.test(character);
}

export function trimStart(text: string): string {
  return text.replace(/^\p{White_Space}+/u, '');
}

export function trim(text: string): string {
  let end = text.length;
  while (isSpace(text[end - 1])) end--;
  return trimStart(text.slice(0, end));
}

/** Splits at the first separator. The second part is undefined if there is none. */
export function cut(text: string, separator: string): [string, string | undefined] {
  const at = text.indexOf(separator);
  return at < 0 ? [text, undefined] : [text.slice(0, at), text.slice(at + separator.length)];
}

export function badSource(cause: string, hint = 'Fix that line: the build would fail there too.'): DscError {
  return new DscError('bad-source', shown(cause), hint);
}

/** Runs `work`, and puts `file:line` before the message of what it throws. */
export function atLine<T>(file: string, line: number | undefined, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof DscError) || line === undefined) throw error;
    const placed = error.at(`${file}:${line}`);
    // A malformed pattern in a file is a fault of the source, not of the command line.
    throw error.code === 'usage' ? badSource(placed.message, error.hint) : placed;
  }
}
