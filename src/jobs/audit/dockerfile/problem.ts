import { count, shorten } from '../../../base/words.js';
import type { Stage, Step } from '../../../source/plan/types.js';
import { UNKNOWN } from '../../../source/shell/syntax.js';
import type { Finding, Severity } from '../types.js';
import type { Footprint } from './footprint.js';

/** A finding that is not yet placed on its instruction. */
export interface Problem extends Pick<Finding, 'rule' | 'message' | 'fix' | 'remedy' | 'packages' | 'paths'> {
  /** Default: `error`. */
  severity?: Severity;
  /** Absent if the problem counts in every stage. */
  footprint?: Footprint;
}

export interface Place {
  stage: Stage;
  step: Step;
}

export interface Placed extends Place {
  problem: Problem;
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
export function withVersions(words: readonly string[], version: string): string {
  const names = words
    .map((word) => /^@?(?:[\w.+/-]|:(?![\d^~<>]))*(?:\[[\w,-]*\])?/.exec(word.slice(0, 200))![0])
    .filter(Boolean);
  const listed = [...new Set(names)].slice(0, MOST_NAMED).map((name) => name + version);
  return [...listed, ...(names.length > MOST_NAMED ? ['...'] : [])].join(' ') || `NAME${version}`;
}
