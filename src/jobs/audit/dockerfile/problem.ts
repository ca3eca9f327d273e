import { count, shorten } from '../../../base/words.js';
import type { OwnRule } from '../rules.js';
import { UNKNOWN } from '../../../source/shell/syntax.js';
import type { Severity } from '../types.js';

/** A finding that is not yet placed on its instruction. */
export interface Problem {
  rule: OwnRule;
  /** Default: `error`. */
  severity?: Severity;
  message: string;
  fix: string;
}

const MOST_NAMED = 6;

/** A word of a command, for people. */
export const spelled = (word: string): string => shorten(word.replaceAll(UNKNOWN, '${...}'), 200);

/** Without what may be a password or a token. */
export const shownUrl = (url: string): string =>
  spelled(url.replace(/^([\w+]+:\/\/)[^/]*@/, '$1').split('?', 1)[0]!);

/** `a, b and 3 more`. */
export function nameList(words: readonly string[]): string {
  const names = [...new Set(words)];
  const more = names.length > MOST_NAMED ? ` and ${count(names.length - MOST_NAMED, 'more', 'more')}` : '';
  return names.slice(0, MOST_NAMED).map(spelled).join(', ') + more;
}

/** `a=VERSION b=VERSION`, for a fix. A name that a shell would read as more than text is left out. */
export function withVersions(words: readonly string[], separator: string): string {
  const names = words
    .map((word) => /^@?[\w.+/:-]*(?:\[[\w,-]*\])?/.exec(word.slice(0, 200))![0])
    .filter(Boolean);
  const listed = [...new Set(names)].slice(0, MOST_NAMED).map((name) => `${name}${separator}VERSION`);
  return [...listed, ...(names.length > MOST_NAMED ? ['...'] : [])].join(' ') || `NAME${separator}VERSION`;
}
