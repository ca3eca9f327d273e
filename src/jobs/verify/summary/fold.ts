// Chooses the lines of the file summary, so that they fit a size and name as many files as they can.
import { byCodeUnit } from '../../../base/bytes.js';
import { splitPath } from '../../../formats/tar/path.js';
import { formatValue, keyOf, valueOf, type Scope } from './line.js';
import { filesIn, foldersIn, withAllBelow, type WrittenPath } from './written.js';

/** Of a line in the lock file: the indentation, the quotes and punctuation, a mode and one hash. */
const FIXED_BYTES = 36;
const HIDDEN_HASH_BYTES = 13;
const NEEDS_NO_ESCAPE = /^[\w./@+ -]*$/;

/** The list of packages says most of what changes in these, so other directories get more of the room. */
const INSTALLED = /^(usr|var|lib|node_modules|(site|dist)-packages|vendor|gems|\.(cache|npm|m2|local))$/;
const weightOf = ({ path }: WrittenPath): number => (INSTALLED.test(splitPath(path)[1]) ? 1 : 8);

const sum = (numbers: number[]): number => numbers.reduce((total, one) => total + one, 0);

/** At least the real size. That is not computed, because most lines are never written. */
function lineBytes({ path, writes, final }: WrittenPath, scope: Scope): number {
  if (scope === 'path' && writes.length === 0) return 0;
  const key = NEEDS_NO_ESCAPE.test(path)
    ? path.length
    : Buffer.byteLength(JSON.stringify(keyOf(path, 'path')));
  if (scope !== 'path') return FIXED_BYTES + key + HIDDEN_HASH_BYTES;
  const owner = final ? String(final.attributes.uid).length + String(final.attributes.gid).length : 0;
  return FIXED_BYTES + key + owner + (final && writes.length === 1 ? 0 : HIDDEN_HASH_BYTES);
}

class Folding {
  readonly lines: Record<string, string> = {};
  readonly #fullBytes = new Map<WrittenPath, number>();

  /** Adds the lines of a directory, and returns their size. `room` is at least `#leastBytes`. */
  fit(folder: WrittenPath, room: number): number {
    if (this.#bytesUnfolded(folder) <= room) return this.#addAll(withAllBelow(folder));
    const [files, folders] = [filesIn(folder), foldersIn(folder)];
    const spare = room - lineBytes(folder, 'path') - sum(folders.map((one) => this.#leastBytes(one)));
    const listsFiles = sum(files.map((file) => lineBytes(file, 'path'))) <= spare;
    if (!listsFiles && (folders.length === 0 || lineBytes(folder, 'files') > spare))
      return this.#add(folder, 'all');
    const used = this.#add(folder, 'path') + (listsFiles ? this.#addAll(files) : this.#add(folder, 'files'));
    return used + this.#share(folders, room - used);
  }

  /** Those that need the least come first, and what they leave goes to the others. */
  #share(folders: WrittenPath[], room: number): number {
    const need = (folder: WrittenPath): number => this.#bytesUnfolded(folder) / weightOf(folder);
    let spare = room - sum(folders.map((folder) => this.#leastBytes(folder)));
    let weights = sum(folders.map(weightOf));
    for (const folder of folders.toSorted((a, b) => need(a) - need(b) || byCodeUnit(a.path, b.path))) {
      const least = this.#leastBytes(folder);
      spare -= this.fit(folder, least + Math.floor((spare * weightOf(folder)) / weights)) - least;
      weights -= weightOf(folder);
    }
    return room - spare;
  }

  #bytesUnfolded(written: WrittenPath): number {
    if (!written.children) return lineBytes(written, 'path');
    if (!this.#fullBytes.has(written)) {
      let bytes = lineBytes(written, 'path');
      for (const child of written.children.values()) bytes += this.#bytesUnfolded(child);
      this.#fullBytes.set(written, bytes);
    }
    return this.#fullBytes.get(written)!;
  }

  #leastBytes(folder: WrittenPath): number {
    return Math.min(this.#bytesUnfolded(folder), lineBytes(folder, 'all'));
  }

  #addAll(paths: WrittenPath[]): number {
    return sum(paths.map((written) => this.#add(written, 'path')));
  }

  #add(written: WrittenPath, scope: Scope): number {
    if (scope !== 'path' || written.writes.length > 0)
      this.lines[keyOf(written.path, scope)] = formatValue(valueOf(written, scope));
    return lineBytes(written, scope);
  }
}

/** `room` is the most bytes that the lines may take in the lock file. */
export function fileSummary(root: WrittenPath, room: number): Record<string, string> {
  const folding = new Folding();
  folding.fit(root, room);
  return folding.lines;
}
