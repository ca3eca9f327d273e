import { closeSync, openSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { changedError, readError } from '../../base/errors.js';
import { readAt } from '../../base/file-at.js';
import type { ByteSource } from '../../formats/byte-source.js';
import type { Chunks } from '../../formats/compression/chunks.js';

/** Bytes of a file, which any thread can read. */
export interface FileRange {
  /** For messages, and to open where there is no descriptor. */
  path: string;
  /** Kept open by the store. */
  descriptor?: number;
  start: number;
  size: number;
}

// Small enough to stay in the CPU's cache between the read and the hash.
const CHUNK = 2 ** 20;
const CHUNKS_PER_TURN = 8;

/** Reads a range in any order, and synchronously, which is fastest. Close it when done. */
export class RangeSource implements ByteSource {
  readonly size: number;
  #opened: number | undefined;

  constructor(private readonly range: FileRange) {
    this.size = range.size;
  }

  read(from: number, most: number, scratch?: Buffer): Buffer {
    const { path, descriptor, start } = this.range;
    const length = Math.max(0, Math.min(most, this.size - from));
    const bytes = scratch?.subarray(0, length) ?? Buffer.allocUnsafe(length);
    try {
      const file = descriptor ?? (this.#opened ??= openSync(path, 'r'));
      if (!readAt(file, bytes, start + from)) throw changedError(path);
    } catch (error) {
      throw readError(path, error);
    }
    return bytes;
  }

  close(): void {
    if (this.#opened !== undefined) closeSync(this.#opened);
    this.#opened = undefined;
  }
}

/** Lets the thread's other work run in between. */
export async function* rangeChunks(range: FileRange): Chunks {
  const source = new RangeSource(range);
  const buffer = Buffer.allocUnsafeSlow(Math.min(range.size, CHUNK));
  try {
    for (let done = 0, turn = 1; done < range.size; done += CHUNK, turn++) {
      yield source.read(done, CHUNK, buffer);
      if (turn % CHUNKS_PER_TURN === 0) await setImmediate();
    }
  } finally {
    source.close();
  }
}
