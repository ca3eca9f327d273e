import type { ByteString } from '../bytes.js';

export type Token =
  | { kind: 'character'; code: number }
  | { kind: 'class'; negated: boolean; ranges: [low: number, high: number][] }
  /** `?` and `*`, which stop at a slash. */
  | { kind: 'one' | 'star' }
  /** `anything` is any text, and `folders` is nothing or any text that ends in a slash. */
  | { kind: 'anything' | 'folders'; lineBreaks: boolean };

/** Where the text so far has led, in all the patterns at once. Patterns are known by their index. */
export interface State {
  /** The patterns that match the text, in order. */
  readonly matched: readonly number[];
  /** The patterns that a longer text may match, in order. */
  readonly open: readonly number[];
  /** Twice a token's place before that token, and one more in the middle of `folders`. */
  readonly places: readonly number[];
  /** The known transitions. Absent once the automaton has stopped remembering. */
  readonly next?: Map<number, State>;
}

const LINE_BREAK = 0x0a;
const SLASH = 0x2f;
const REPLACEMENT = 0xfffd;
const MOST_REMEMBERED = 1_000_000;
const COST_OF_STATE = 40;
const SEQUENCE =
  /[\xc2-\xdf][\x80-\xbf]|(?:\xe0[\xa0-\xbf]|[\xe1-\xec\xee\xef][\x80-\xbf]|\xed[\x80-\x9f])[\x80-\xbf]|(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf]{2}/y;

/** The characters of UTF-8 bytes. A stray byte is one character, as in Go, and gets a negative code. */
export function characters(bytes: ByteString): number[] {
  const codes: number[] = [];
  for (let at = 0; at < bytes.length;) {
    const byte = bytes.charCodeAt(at);
    if (byte < 0x80) {
      codes.push(byte);
      at++;
      continue;
    }
    SEQUENCE.lastIndex = at;
    const sequence = SEQUENCE.exec(bytes)?.[0];
    codes.push(sequence ? Buffer.from(sequence, 'latin1').toString().codePointAt(0)! : -byte);
    at += sequence?.length ?? 1;
  }
  return codes;
}

function takes(token: Token, code: number): boolean {
  if (token.kind === 'character') return token.code === code;
  if ('lineBreaks' in token) return token.lineBreaks || code !== LINE_BREAK;
  if (token.kind !== 'class') return code !== SLASH;
  const known = code < 0 ? REPLACEMENT : code;
  return token.ranges.some(([low, high]) => low <= known && known <= high) !== token.negated;
}

/**
 * Matches many patterns in one pass. It tracks every possibility at once, so that nothing is ever tried
 * twice, and remembers each transition, so that a character then costs one look-up.
 */
export class Automaton {
  readonly start: State;
  /** All the patterns end to end, each followed by `undefined`. */
  readonly #tokens: (Token | undefined)[] = [];
  readonly #patternAt: number[] = [];
  readonly #states = new Map<string, State>();
  #remembered = 0;

  /** `firstIndex` is the index by which states know the first pattern. */
  constructor(patterns: Token[][], firstIndex = 0) {
    const starts = patterns.map((tokens, pattern) => {
      for (const token of [...tokens, undefined]) {
        this.#tokens.push(token);
        this.#patternAt.push(firstIndex + pattern);
      }
      return this.#tokens.length - tokens.length - 1;
    });
    const places = new Set<number>();
    for (const start of starts) this.#enter(places, start);
    this.start = this.#stateAt(places);
  }

  /** `codes` are what `characters` gives. */
  advance(from: State, codes: readonly number[]): State {
    let state = from;
    for (let at = 0; at < codes.length && state.places.length > 0; at++) {
      state = state.next?.get(codes[at]!) ?? this.#follow(state, codes[at]!);
    }
    return state;
  }

  #follow(from: State, code: number): State {
    const places = new Set<number>();
    for (const place of from.places) {
      const at = place >> 1;
      const token = this.#tokens[at];
      if (!token || !takes(token, code)) continue;
      if (token.kind === 'folders') places.add(at * 2 + 1);
      if (token.kind === 'star' || token.kind === 'anything') this.#enter(places, at);
      else if (token.kind !== 'folders' || code === SLASH) this.#enter(places, at + 1);
    }
    const state = this.#stateAt(places);
    if (state.next) from.next?.set(code, state);
    return state;
  }

  #enter(places: Set<number>, first: number): void {
    for (let at = first; !places.has(at * 2); at++) {
      places.add(at * 2);
      const kind = this.#tokens[at]?.kind;
      if (kind !== 'star' && kind !== 'anything' && kind !== 'folders') return;
    }
  }

  #stateAt(reached: Set<number>): State {
    const places = [...reached].sort((a, b) => a - b);
    const key = places.join();
    const known = this.#states.get(key);
    if (known) return known;
    const matched: number[] = [];
    const open: number[] = [];
    for (const place of places) {
      const list = this.#tokens[place >> 1] ? open : matched;
      const pattern = this.#patternAt[place >> 1]!;
      if (list.at(-1) !== pattern) list.push(pattern);
    }
    if (this.#remembered > MOST_REMEMBERED) return { matched, open, places };
    this.#remembered += places.length + COST_OF_STATE;
    const state = { matched, open, places, next: new Map<number, State>() };
    this.#states.set(key, state);
    return state;
  }
}
