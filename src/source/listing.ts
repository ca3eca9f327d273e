import { toText } from '../base/bytes.js';
import { byContextAndPath, isExecutable } from './checksum.js';
import type { Entry } from './context/disk.js';
import type { SourceFile } from './result.js';

function describe(entry: Entry, lines: number[], fullPermissions: boolean): SourceFile {
  const { disk, type, content = '', mode = 0 } = entry;
  const file: Omit<SourceFile, 'lines'> = { path: toText(entry.path), type };
  if (disk.name !== '') file.context = disk.name;
  if (type === 'file') [file.hash, file.executable] = [content, isExecutable(entry)];
  if (type === 'symlink') file.target = toText(content);
  else if (fullPermissions) file.mode = (mode & 0o7777).toString(8).padStart(4, '0');
  return Object.assign(file, { lines });
}

/** Every input once, with the lines that read it. */
export function listFiles(
  readers: { line?: number; inputs: Entry[] }[],
  fullPermissions: boolean,
): SourceFile[] {
  const linesOf = new Map<Entry, number[]>();
  for (const { line, inputs } of readers.toSorted((a, b) => (a.line ?? 0) - (b.line ?? 0))) {
    for (const entry of inputs) {
      const lines = linesOf.get(entry);
      if (!lines) linesOf.set(entry, line === undefined ? [] : [line]);
      else if (line !== undefined && lines.at(-1) !== line) lines.push(line);
    }
  }
  const isImplied = ({ children }: Entry): boolean => {
    for (const child of children?.values() ?? []) if (linesOf.has(child)) return true;
    return false;
  };
  return [...linesOf.keys()]
    .filter((entry) => fullPermissions || !isImplied(entry))
    .sort(byContextAndPath)
    .map((entry) => describe(entry, linesOf.get(entry)!, fullPermissions));
}
