// A remedy is a fix as data. Reports print it, and `dsc fix` applies it, so the two never disagree.
import { shellWord } from '../base/words.js';

/** One change to a Dockerfile. It goes into the step or the stage that makes the file. */
export type Edit =
  /** At the end of the step. A path is absolute or starts with `~/`. `*` is a wildcard, and `\` escapes it. */
  | { kind: 'remove'; paths: string[] }
  /** In the step, before or after its own commands. FILE in the command stands for `file`. */
  | { kind: 'run'; command: string; when: 'before' | 'after'; file?: string }
  /**
   * `arg` reaches the steps below it, and stays out of the image. `env` is needed at run time too. With
   * `ifPathHas`, it is only for those files of the cause whose path contains that text.
   */
  | { kind: 'arg' | 'env'; name: string; value: string; ifPathHas?: string }
  /** Right after the words of `command`, wherever the stage calls it. */
  | { kind: 'flag'; command: string[]; flag: string }
  /** Every call of `date` prints SOURCE_DATE_EPOCH in place of the current time. */
  | { kind: 'date' }
  /** Dockerfile text that a person has to adapt. FILE in it stands for `file`. */
  | { kind: 'example'; text: string; file?: string };

export interface Remedy {
  edits: Edit[];
  /** Whether the edits may be made automatically. If not, a person has to decide. */
  safe: boolean;
  /** What the reader has to know or to decide. */
  note?: string;
  /** A shell command that the container has to run when it starts, once the edits are made. */
  startup?: string;
  /** What to try if the edits do not help. */
  fallback?: Remedy;
  /** Other files that the edits change, in the syntax of path-pattern.ts. `dsc fix` allows no others. */
  alsoChanges?: string[];
  /** The edits are not safe for an image that has one of these files. Same syntax. */
  unlessImageHas?: string[];
}

type More = Pick<Remedy, 'note' | 'startup' | 'fallback' | 'alsoChanges' | 'unlessImageHas'>;

export const automatic = (edits: Edit[], more: More = {}): Remedy => ({ edits, safe: true, ...more });

export function manual(note: string, edits: Edit[] = [], more: More = {}): Remedy {
  return { edits, safe: false, note, ...more };
}

/** Takes patterns of the catalogue, which have no leading slash, or FILE. */
export function remove(...patterns: string[]): Edit {
  return { kind: 'remove', paths: patterns.map((path) => (/^(\*\*|FILE)/.test(path) ? path : `/${path}`)) };
}

export const runAfter = (command: string): Edit => ({ kind: 'run', command, when: 'after' });
export const runBefore = (command: string): Edit => ({ kind: 'run', command, when: 'before' });
export const setArg = (name: string, value: string): Edit => ({ kind: 'arg', name, value });
export const example = (text: string): Edit => ({ kind: 'example', text });

export function addFlag(command: string, flag: string): Edit {
  return { kind: 'flag', command: command.split(' '), flag };
}

/** 1 January 1980. A zip file cannot store an earlier time. */
export const SET_EPOCH = setArg('SOURCE_DATE_EPOCH', '315532800');

/** Whether a path from an image can stand in one line of a Dockerfile. `\xNN` is a byte that is not UTF-8. */
export const isPrintable = (path: string): boolean => !/[\p{C}\p{Zl}\p{Zp}]|\\x[89a-f][\da-f]/u.test(path);

/** A path from an image, as a path of a `remove` edit that names nothing else. */
export const literalPath = (path: string): string => path.replace(/[\\*]/g, '\\$&');

/** The literal parts of a path of a `remove` edit. A wildcard stands between each two. */
function literalParts(path: string): string[] {
  const parts = [''];
  for (const [token, escaped] of path.matchAll(/\\(.)|./gs)) {
    if (token === '*') parts.push('');
    else parts[parts.length - 1] += escaped ?? token;
  }
  return parts;
}

/** A path of a `remove` edit as one shell word, in which only its wildcards expand. */
export function shellPath(path: string): string {
  const home = path.startsWith('~/') ? '~/' : '';
  const parts = literalParts(path.slice(home.length));
  return home + parts.map((part) => part && shellWord(part)).join('*');
}

/** The text with the quoted path in place of FILE. */
export function withFile(text: string, file: string | undefined): string {
  return file && isPrintable(file) ? text.replace(/\bFILE\b/g, () => shellWord(file)) : text;
}

/** The shell command of an edit. Paths from the image are quoted. */
export function commandOf(edit: Extract<Edit, { kind: 'remove' | 'run' }>): string {
  return edit.kind === 'run'
    ? withFile(edit.command, edit.file)
    : `rm -rf ${edit.paths.map(shellPath).join(' ')}`;
}

/** Whether an edit removes this path of the image, or a directory above it. */
export function removes(edit: Edit, path: string): boolean {
  if (edit.kind !== 'remove') return false;
  const escaped = (part: string): string => part.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return edit.paths.some((removed) =>
    new RegExp(`^${literalParts(removed).map(escaped).join('[^/]*')}(/|$)`).test(path.replace(/^\/?/, '/')),
  );
}

/** Several remedies as one. Each edit is in it once, and all removals are one edit. */
export function mergeRemedies(remedies: Remedy[]): Remedy {
  const distinct = [...new Map(remedies.map((remedy) => [JSON.stringify(remedy), remedy])).values()];
  if (distinct.length === 1) return distinct[0]!;
  const all = distinct.flatMap(({ edits }) => edits);
  const paths = [...new Set(all.flatMap((edit) => (edit.kind === 'remove' ? edit.paths : [])))];
  const others = all.filter(({ kind }) => kind !== 'remove');
  const edits = [...new Map(others.map((edit) => [JSON.stringify(edit), edit])).values()];
  const joined = (key: 'note' | 'startup', separator: string): string =>
    [...new Set(distinct.flatMap((remedy) => remedy[key] ?? []))].join(separator);
  const [note, startup] = [joined('note', '\n'), joined('startup', ' && ')];
  const fallbacks = distinct.some(({ fallback }) => fallback);
  return {
    edits: paths.length > 0 ? [...edits, { kind: 'remove', paths }] : edits,
    safe: distinct.every(({ safe }) => safe),
    ...(note && { note }),
    ...(startup && { startup }),
    ...(fallbacks && { fallback: mergeRemedies(distinct.map((remedy) => remedy.fallback ?? remedy)) }),
  };
}
