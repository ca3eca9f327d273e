import type { ByteString } from '../bytes.js';
import type { Token } from './automaton.js';
import { parseWildcards } from './segment.js';

/** Whose reading of an ignore file: BuildKit's, buildah's, or that of Docker's classic builder. */
export type Dialect = 'buildkit' | 'buildah' | 'classic';

/** One line of an ignore file. */
export interface Rule {
  /** Clean, and without its `!`. */
  pattern: ByteString;
  negated: boolean;
  line?: number;
}

const SLASH = 0x2f;
const ESCAPE_OR_CLASS = /\\[^]|\[(?:\\[^]|[^\\\]])*\]/g;

/**
 * Builders turn a pattern into a regular expression and do not escape all that they should. This is the
 * first place where that gives the pattern a meaning that its author cannot have meant, or -1.
 */
export function strayRegExpAt(pattern: ByteString, dialect: Dialect): number {
  const isOdd = (piece: string): boolean =>
    /^\\[A-Za-z0-9]$/.test(piece) ||
    /^\[.*[*?]|\[:/s.test(piece.replace(/\\[^A-Za-z0-9]/g, '')) ||
    /^\[.*\\\w/s.test(piece);
  const masked = pattern.replace(ESCAPE_OR_CLASS, (piece) =>
    (isOdd(piece) ? '\0' : 'x').repeat(piece.length),
  );
  const special = dialect !== 'buildkit' ? /[\0^+()|{}]/ : isPlain(pattern) ? /\0/ : /[\0^]/;
  return masked.search(special);
}

/** BuildKit compares text, and uses no regular expression, for `name`, `name**` and `**name`. */
function isPlain(pattern: ByteString): boolean {
  const text = pattern.startsWith('**') ? pattern.slice(2) : pattern.replace(/\*\*$/, '');
  return !/[*?[\]\\]/.test(text);
}

/** `filepath.Match` syntax, with `**` as the builders read it. Throws `usage` on a malformed pattern. */
export function ruleTokens(pattern: ByteString, dialect: Dialect): Token[] {
  const simple = parseWildcards(pattern);
  const plain = dialect === 'buildkit' && isPlain(pattern);
  const tokens: Token[] = [];
  for (let at = 0; at < simple.length; at++) {
    if (simple[at]!.kind !== 'star' || simple[at + 1]?.kind !== 'star') {
      tokens.push(simple[at]!);
      continue;
    }
    const after = simple[++at + 1];
    const slash = after?.kind === 'character' && after.code === SLASH;
    if (slash) at++;
    const kind = at + 1 === simple.length || (plain && !slash) ? 'anything' : 'folders';
    // A run of `**/` means what one does, and would only slow the match.
    if (kind !== 'folders' || tokens.at(-1)?.kind !== kind) tokens.push({ kind, lineBreaks: plain });
  }
  return tokens;
}

/** A pattern that matches this path alone. */
export function literalPattern(path: ByteString): ByteString {
  return path.replace(/[*?[\]\\^+()|{}]/g, '\\$&');
}
