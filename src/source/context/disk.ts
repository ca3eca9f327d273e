import { lstatSync, readdirSync, readlinkSync, type Dirent } from 'node:fs';
import { join, resolve } from 'node:path';
import { isTransient } from '../../base/atomic-file.js';
import { toByteString, toText, type ByteString } from '../../base/bytes.js';
import { readError } from '../../base/errors.js';
import { enforceLimit, type Limits } from '../../base/limits.js';

export type FileType = 'file' | 'directory' | 'symlink' | 'fifo' | 'socket' | 'char' | 'block';

/** Something in a directory on this machine. */
export interface Entry {
  readonly disk: Disk;
  /** From the root of its disk. Empty for that root. */
  readonly path: ByteString;
  readonly type: FileType;
  children?: Map<ByteString, Entry>;
  /** A file's content hash, a link's target or a device's number, once read. */
  content?: ByteString;
  mode?: number;
}

/** A path as `fs` takes it. A string is quicker, but can contain only UTF-8. */
export function systemPath(path: ByteString): string | Buffer {
  return /[\x80-\xff]/.test(path) ? Buffer.from(path, 'latin1') : path;
}

function typeOf(found: Dirent<string | Buffer>): FileType {
  if (found.isFile()) return 'file';
  if (found.isDirectory()) return 'directory';
  if (found.isSymbolicLink()) return 'symlink';
  if (found.isFIFO()) return 'fifo';
  return found.isSocket() ? 'socket' : found.isBlockDevice() ? 'block' : 'char';
}

function list(path: ByteString): Dirent<string | Buffer>[] {
  try {
    return readdirSync(systemPath(path), { withFileTypes: true, encoding: 'latin1' });
  } catch {
    // Where the file system tells no types, Node asks for each by name, and needs the name's bytes for that.
    return readdirSync(Buffer.from(path, 'latin1'), { withFileTypes: true, encoding: 'buffer' });
  }
}

/** A directory tree that is read as far as it is asked about, and each part of it only once. */
export class Disk {
  readonly root: Entry = { disk: this, path: '', type: 'directory' };
  readonly #prefix: ByteString;
  #entries = 0;

  constructor(
    /** Of its context. Empty for the build context. */
    readonly name: string,
    readonly directory: string,
    private readonly limits: Limits,
  ) {
    this.#prefix = `${toByteString(resolve(directory))}/`;
  }

  absolute({ path }: Entry): ByteString {
    return this.#prefix + path;
  }

  /** As messages name it. */
  label({ path }: Entry): string {
    return join(this.directory, toText(path));
  }

  /** In no particular order. */
  childrenOf(parent: Entry): Map<ByteString, Entry> {
    if (parent.children) return parent.children;
    const children = new Map<ByteString, Entry>();
    if (parent.type !== 'directory') return children;
    const found = this.#ask(parent, () => list(this.absolute(parent)));
    enforceLimit(this.limits, 'entries', (this.#entries += found.length));
    enforceLimit(this.limits, 'path-depth', parent.path.split('/').length);
    const prefix = parent.path && `${parent.path}/`;
    for (const one of found) {
      const name = one.name.toString('latin1');
      if (isTransient(name)) continue;
      children.set(name, {
        disk: this,
        path: prefix + name,
        type: typeOf(one),
        content: undefined,
        mode: undefined,
      });
    }
    return (parent.children = children);
  }

  targetOf(entry: Entry): ByteString | undefined {
    if (entry.type !== 'symlink') return undefined;
    return (entry.content ??= this.#ask(entry, () =>
      readlinkSync(systemPath(this.absolute(entry)), 'latin1'),
    ));
  }

  /** Reads the mode, and a device's number, of what is neither a file nor a link. */
  describe(entry: Entry): void {
    const { mode, rdev } = this.#ask(entry, () => lstatSync(systemPath(this.absolute(entry))));
    entry.mode = mode;
    entry.content = entry.type === 'char' || entry.type === 'block' ? String(rdev) : '';
  }

  #ask<T>(entry: Entry, ask: () => T): T {
    try {
      return ask();
    } catch (error) {
      throw readError(this.label(entry), error);
    }
  }
}

/** The disks of one source, so that every step, builder and platform shares one reading of them. */
export class Disks {
  readonly #byKey = new Map<string, Disk>();

  constructor(readonly limits: Limits) {}

  at({ name, path }: { name: string; path: string }): Disk {
    const key = `${name}\0${path}`;
    if (!this.#byKey.has(key)) this.#byKey.set(key, new Disk(name, path, this.limits));
    return this.#byKey.get(key)!;
  }

  all(): Disk[] {
    return [...this.#byKey.values()];
  }
}
