// The leftovers of noise set 1: files whose deletion costs a running container nothing but time.
import type { ByteString } from '../base/bytes.js';
import { CATALOGUE } from './catalogue/index.js';
import { exactMatcher } from './path-pattern.js';
import type { Entry, LeftoverKind } from './types.js';

export type { LeftoverKind };

export interface Leftover {
  /** The id of the cause. */
  id: string;
  kind: LeftoverKind;
  /** A tool may run or install what the file contains. */
  holdsCode: boolean;
}

/** The rules of set 1. If two match a path, reports name the first. No digest depends on their order. */
export const LEFTOVER_RULES = Object.entries<Entry>(CATALOGUE).flatMap(([id, { leftovers = [] }]) =>
  leftovers
    .filter(({ set }) => set <= 1)
    .map(({ kind, holdsCode = false, paths }) => ({ leftover: { id, kind, holdsCode }, paths })),
);

const isTree = (pattern: string): boolean => pattern.endsWith('/**');

/** A pattern that ends in `/**` covers its directory and all in it, but not a file in that directory's place. */
const matchersOf = (patterns: string[]): Record<'file' | 'directory', RegExp> => ({
  file: exactMatcher(patterns.map((pattern) => (isTree(pattern) ? `${pattern}/*` : pattern))),
  directory: exactMatcher(patterns.filter(isTree)),
});

const ANY_RULE = matchersOf(LEFTOVER_RULES.flatMap(({ paths }) => paths));
const MATCHERS = LEFTOVER_RULES.map(({ paths }) => matchersOf(paths));

/**
 * The rule that covers a path, which has no leading slash. The caller still has to check the attributes, as
 * `leftoverOf` does. A directory is a leftover only if nothing that counts is left in it.
 */
export function leftoverAt(path: ByteString, type: 'file' | 'directory'): Leftover | undefined {
  if (!ANY_RULE[type].test(path)) return undefined;
  return LEFTOVER_RULES[MATCHERS.findIndex((matchers) => matchers[type].test(path))]!.leftover;
}

/** Execute for anyone, setuid, setgid and sticky. */
const ACTIVE_FILE_BITS = 0o7111;

/** As `leftoverAt`. A link, a device, an executable or setuid file, and anything with an xattr always counts. */
export function leftoverOf(
  path: ByteString,
  { type, mode, xattrs }: { type: string; mode: number; xattrs: readonly unknown[] },
): Leftover | undefined {
  if (xattrs.length > 0) return undefined;
  if (type === 'directory') return leftoverAt(path, type);
  return type === 'file' && (mode & ACTIVE_FILE_BITS) === 0 ? leftoverAt(path, type) : undefined;
}
