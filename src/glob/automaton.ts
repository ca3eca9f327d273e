import type { ByteString } from '../base/bytes.js';

export type Token =
  | { kind: 'character'; code: number }
  | { kind: 'class'; negated: boolean; ranges: [low: number, high: number][] }
  /** `?` and `*`, which stop at a slash. */
  | { kind: 'one' | 'star' }
  /** Any text, slashes included. */
  | { kind: 'anything' }
  /** Nothing, or any text that ends in a slash. */
  | { kind: 'folders' };

/** The places in a pattern that the text so far can have reached. Empty once no match is possible. */
export type States = readonly number[];

const SLASH = 0x2f;
const REPLACEMENT = 0xfffd;
const SEQUENCE =
  /[\xc2-\xdf][\x80-\xbf]|(?:\xe0[\xa0-\xbf]|[\xe1-\xec\xee\xef][\x80-\xbf]|\xed[\x80-\x9f])[\x80-\xbf]|(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf]{2}/y;

/** The characters of UTF-8 bytes. A stray byte is one character, as in Go, and gets a negative code. */
export function characters(bytes: ByteString): number[] {
  const codes: number[] = [];
  for (let at = 0; at < bytes.length;) {
    const byte = bytes.charCodeAt(at);
    SEQUENCE.lastIndex = at;
    const sequence = byte < 0x80 ? undefined : SEQUENCE.exec(bytes)?.[0];
    if (sequence) codes.push(Buffer.from(sequence, 'latin1').toString().codePointAt(0)!);
    else codes.push(byte < 0x80 ? byte : -byte);
    at += sequence?.length ?? 1;
  }
  return codes;
}

function takes(token: Token, code: number): boolean {
  if (token.kind === 'character') return token.code === code;
  if (token.kind !== 'class') return code !== SLASH || token.kind === 'anything' || token.kind === 'folders';
  const known = code < 0 ? REPLACEMENT : code;
  return token.ranges.some(([low, high]) => low <= known && known <= high) !== token.negated;
}

/** Matches by tracking every possibility at once, so that no pattern takes more than its length a character. */
export class Automaton {
  readonly start: States;
  readonly #seenAt: Float64Array;
  #step = 1;

  constructor(private readonly tokens: Token[]) {
    this.#seenAt = new Float64Array(tokens.length * 2 + 2);
    const start: number[] = [];
    this.#enter(start, 0);
    this.start = start;
  }

  advance(from: States, text: ByteString): States {
    let states = from;
    for (const code of characters(text)) {
      if (states.length === 0) break;
      const next: number[] = [];
      this.#step++;
      for (const state of states) {
        const place = state >> 1;
        const token = this.tokens[place];
        if (!token || !takes(token, code)) continue;
        if (token.kind === 'folders') this.#add(next, place * 2 + 1);
        if (token.kind === 'star' || token.kind === 'anything') this.#enter(next, place);
        else if (token.kind !== 'folders' || code === SLASH) this.#enter(next, place + 1);
      }
      states = next;
    }
    return states;
  }

  accepts(states: States): boolean {
    return states.includes(this.tokens.length * 2);
  }

  // An even state stands before a token, and an odd one in the middle of `folders`.
  #add(states: number[], state: number): boolean {
    if (this.#seenAt[state] === this.#step) return false;
    this.#seenAt[state] = this.#step;
    states.push(state);
    return true;
  }

  #enter(states: number[], first: number): void {
    for (let place = first; this.#add(states, place * 2); place++) {
      const kind = this.tokens[place]?.kind;
      if (kind !== 'star' && kind !== 'anything' && kind !== 'folders') return;
    }
  }
}
