// Hashing a list of files on any number of threads, which share one counter and write to shared memory.
import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import type { ByteString } from '../../base/bytes.js';
import { ContentHash, contentHashOf } from '../../base/content-hash.js';
import { changedError, readError, systemCode, type ErrorCode } from '../../base/errors.js';
import { systemPath } from './disk.js';

export const HASH_LENGTH = 64;
const NEXT_FILE = 0;
export const KIB_READ = 1;

export interface HashJob {
  /** Absolute. */
  paths: ByteString[];
  /** At `NEXT_FILE` and `KIB_READ`. */
  counters: Uint32Array;
  modes: Uint32Array;
  /** In hex, one after another. */
  hashes: Uint8Array;
}

/** Its message has `NAME` where the file's name belongs. */
export interface HashFailure {
  index: number;
  code: ErrorCode;
  message: string;
  hint?: string;
}

export const NAME = '\0';

// Small enough to stay in the processor's cache between the read and the hash.
const CHUNK = 256 * 1024;
// What the walk saw as a file may since have become a link, or a pipe that would block.
const OPEN_FLAGS = constants.O_RDONLY | (constants.O_NOFOLLOW ?? 0) | (constants.O_NONBLOCK ?? 0);

function* hashFile(job: HashJob, index: number, buffer: Buffer): Generator<number, string> {
  const file = openSync(systemPath(job.paths[index]!), OPEN_FLAGS);
  try {
    const before = fstatSync(file);
    const { size } = before;
    if (!before.isFile()) throw changedError(NAME);
    yield size;
    const hash = size > CHUNK ? new ContentHash(size) : undefined;
    for (let done = 0; done < size;) {
      const start = hash ? 0 : done;
      const length = readSync(file, buffer, start, Math.min(CHUNK, size - done), done);
      if (length === 0) throw changedError(NAME);
      done += length;
      Atomics.add(job.counters, KIB_READ, length >> 10);
      hash?.update(buffer.subarray(0, length));
      if (hash) yield 0;
    }
    const after = fstatSync(file);
    if (after.size !== size || after.mtimeMs !== before.mtimeMs || after.ctimeMs !== before.ctimeMs) {
      throw changedError(NAME);
    }
    job.modes[index] = before.mode;
    return hash?.hex() ?? contentHashOf(buffer.subarray(0, size));
  } finally {
    closeSync(file);
  }
}

/** Takes files until none is left. Yields each file's size before reading it, and 0 between its chunks. */
export function* hashFiles(job: HashJob): Generator<number, HashFailure | undefined> {
  const buffer = Buffer.allocUnsafe(CHUNK);
  const hashes = Buffer.from(job.hashes.buffer);
  for (let index; (index = Atomics.add(job.counters, NEXT_FILE, 1)) < job.paths.length;) {
    try {
      hashes.write(yield* hashFile(job, index, buffer), index * HASH_LENGTH, 'latin1');
    } catch (error) {
      Atomics.store(job.counters, NEXT_FILE, job.paths.length);
      const replaced = systemCode(error) === 'ENOENT' || systemCode(error) === 'ELOOP';
      const { code, message, hint } = replaced ? changedError(NAME) : readError(NAME, error);
      return { index, code, message, hint };
    }
  }
  return undefined;
}
