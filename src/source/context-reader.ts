import { realpathSync } from 'node:fs';
import { basename, dirname, relative, sep } from 'node:path';
import { toByteString, toText } from '../base/bytes.js';
import { literalPattern } from '../base/glob/rule.js';
import type { Disk, Entry } from './context/disk.js';
import { entriesOf } from './context/select.js';
import { selectPart } from './evaluation.js';
import type { Evaluation } from './source.js';

/** Who would read a file, and what ends that. */
export interface Reader {
  /** Of the Dockerfile. Absent for an `--extra-path`. */
  line?: number;
  text: string;
  /** The file to add `pattern` to, which may not exist yet. Absent where none applies: use `--ignore-path`. */
  ignoreFile?: string;
  pattern: string;
}

/** Lets `use` see a disk as if it had a file at `path`. */
function withFile<T>(disk: Disk, path: string, use: (file: Entry) => T): T | undefined {
  let folders: string[];
  try {
    folders = relative(realpathSync(disk.directory), realpathSync(dirname(path)))
      .split(sep)
      .filter(Boolean);
  } catch {
    return undefined;
  }
  let parent: Entry | undefined = disk.root;
  for (const folder of folders) parent &&= disk.childrenOf(parent).get(toByteString(folder));
  if (!parent) return undefined;
  const name = toByteString(basename(path));
  const children = disk.childrenOf(parent);
  if (children.has(name)) return use(children.get(name)!);
  const file: Entry = { disk, path: parent.path ? `${parent.path}/${name}` : name, type: 'file' };
  children.set(name, file);
  try {
    return use(file);
  } finally {
    children.delete(name);
  }
}

/** The first part of the build that reads the file at `path`, or would if it were there. */
export function readerOf({ source, plan, parts }: Evaluation, path: string): Reader | undefined {
  const selector = source.selector(plan);
  const find = (file: Entry): Reader | undefined => {
    for (const { part } of parts) {
      const selection = selectPart(part, selector, plan).find((one) => [...entriesOf(one)].includes(file));
      if (!selection) continue;
      const ignoreFile = selector.ignoreFileFor(selection.read)?.path;
      const pattern = ignoreFile ? literalPattern(file.path).replace(/^[#!]/, '\\$&') : file.path;
      return { line: part.line, text: part.text, ignoreFile, pattern: toText(pattern) };
    }
    return undefined;
  };
  for (const disk of source.disks.all()) {
    const reader = withFile(disk, path, find);
    if (reader) return reader;
  }
  return undefined;
}
