import { closeSync, openSync, readSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { changedError, readError } from '../../base/errors.js';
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

/** Reads synchronously, which is fastest, and lets the thread's other work run in between. */
export async function* rangeChunks({ path, descriptor, start, size }: FileRange): Chunks {
  const buffer = Buffer.allocUnsafeSlow(Math.min(size, CHUNK));
  let file = descriptor;
  try {
    file ??= openSync(path, 'r');
    for (let done = 0, turn = 1; done < size; turn++) {
      const length = readSync(file, buffer, 0, Math.min(buffer.length, size - done), start + done);
      if (length === 0) throw changedError(path);
      done += length;
      yield buffer.subarray(0, length);
      if (turn % CHUNKS_PER_TURN === 0) await setImmediate();
    }
  } catch (error) {
    throw readError(path, error);
  } finally {
    if (file !== undefined && descriptor === undefined) closeSync(file);
  }
}
