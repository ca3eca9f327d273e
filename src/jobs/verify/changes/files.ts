// Compares the files that a build wrote with the file summary of its record.
import { byCodeUnit } from '../../../base/bytes.js';
import { parentOf } from '../../../formats/tar/path.js';
import { nodeAt } from '../../../image/tree/tree.js';
import {
  DELETED,
  keyOf,
  parseKey,
  parseState,
  parseValue,
  TEMPORARY,
  valueOf,
  type Scope,
  type Value,
} from '../summary/line.js';
import { foldersIn, type WrittenPath } from '../summary/written.js';
import type { FileChange } from './types.js';

/** A line of the summary that is not as recorded. */
export interface ChangedLine extends Pick<FileChange, 'change' | 'hidden'> {
  written: WrittenPath;
  scope: Scope;
  /** The recorded state, if there is one, and the present state. */
  before?: string;
  now: string;
}

const isAbsent = (state: string): boolean => state === DELETED || state === TEMPORARY;

function compareLine(
  written: WrittenPath,
  scope: Scope,
  recorded: Value | undefined,
): ChangedLine | undefined {
  const { state: now, hidden } = valueOf(written, scope);
  const line = { written, scope, before: recorded?.state, now };
  // A path that is not in the summary was as the base image has it.
  const existed = recorded ? !isAbsent(recorded.state) : written.writes[0]?.change.before !== undefined;
  if (existed && isAbsent(now)) return { ...line, change: 'removed' };
  if (!existed && !isAbsent(now)) return { ...line, change: 'added' };
  if (existed && now !== recorded?.state) return { ...line, change: 'changed' };
  if (hidden === recorded?.hidden) return undefined;
  return {
    ...line,
    hidden: true,
    change: !recorded
      ? 'added'
      : written.writes.length + (written.children?.size ?? 0) > 0
        ? 'changed'
        : 'removed',
  };
}

/** The lines that the image would have if it were folded as the record is. */
function linesLike(root: WrittenPath, recorded: Map<string, string>): [WrittenPath, Scope][] {
  const lines: [WrittenPath, Scope][] = [];
  const pending = [root];
  for (const written of pending) {
    const isFolded = (scope: Scope): boolean => recorded.has(keyOf(written.path, scope));
    if (isFolded('all')) {
      lines.push([written, 'all']);
      continue;
    }
    if (written.writes.length > 0) lines.push([written, 'path']);
    if (!written.children) continue;
    if (isFolded('files')) lines.push([written, 'files']);
    for (const child of isFolded('files') ? foldersIn(written) : written.children.values())
      pending.push(child);
  }
  return lines;
}

/** A directory that came or went says nothing more than the files in it do. */
function withoutParents(lines: ChangedLine[]): ChangedLine[] {
  const parents = new Set(lines.map(({ written }) => parentOf(written.path)));
  const isDirectory = ({ before, now }: ChangedLine): boolean =>
    [before ?? '', now].some((state) => parseState(state).hash === 'dir');
  return lines.filter(
    (line) =>
      line.change === 'changed' || !(isDirectory(line) || line.hidden) || !parents.has(line.written.path),
  );
}

/** Sorted by path. */
export function changedLines(root: WrittenPath, summary: Record<string, string>): ChangedLine[] {
  const unmatched = new Map(Object.entries(summary));
  const changed: (ChangedLine | undefined)[] = [];
  for (const [written, scope] of linesLike(root, unmatched)) {
    const key = keyOf(written.path, scope);
    const recorded = unmatched.get(key);
    unmatched.delete(key);
    changed.push(compareLine(written, scope, recorded === undefined ? undefined : parseValue(recorded)));
  }
  // This build did not write these. The base image may have them.
  for (const [key, recorded] of unmatched) {
    const { path, scope } = parseKey(key);
    changed.push(
      compareLine({ path, writes: [], final: nodeAt(root.final!, path) }, scope, parseValue(recorded)),
    );
  }
  const lines = changed.filter((line) => line !== undefined);
  return withoutParents(lines).sort((a, b) => byCodeUnit(a.written.path, b.written.path));
}
