// Collects a stream, so that it can be read in any order: in memory while it is small, then in a temporary file.
import { randomUUID } from 'node:crypto';
import { closeSync, openSync, unlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { changedError, DscError, writeError } from '../base/errors.js';
import { readAt, writeAt } from '../base/file-at.js';
import type { ByteSource } from './byte-source.js';

const MEMORY_SIZE = 2 ** 25;
const READ_AHEAD = 2 ** 14;
const NOTHING: Buffer = Buffer.alloc(0);
/** Buffers are used again, because new memory is slow on first use. Only the part that is used takes up RAM. */
const spareBuffers: Buffer[] = [];

function spoolError(error: unknown): DscError {
  const { code, message } = writeError(`a temporary file in ${tmpdir()}`, error);
  return new DscError(
    code,
    message,
    'Set TMPDIR to a folder with room for the largest archive in the image.',
  );
}

function openUnnamed(): number {
  const path = join(tmpdir(), `dsc-${randomUUID()}`);
  const descriptor = openSync(path, 'wx+', 0o600);
  // Without a name it goes away however the process ends.
  unlinkSync(path);
  return descriptor;
}

/** Close it when done. What was read from it is not valid after that. */
export class Spool implements ByteSource {
  size = 0;
  #memory: Buffer | undefined;
  #file: number | undefined;
  /** What was last read from the file, since headers are read a few bytes at a time. */
  #ahead = NOTHING;
  #aheadMemory: Buffer | undefined;
  #aheadStart = 0;

  constructor(private readonly expectedSize = 0) {}

  /** Whether so many bytes stay in memory. */
  static fits(size: number): boolean {
    return size <= MEMORY_SIZE;
  }

  write(bytes: Uint8Array): void {
    if (!Spool.fits(Math.max(this.expectedSize, this.size + bytes.length))) this.#writeToFile(bytes);
    else (this.#memory ??= spareBuffers.pop() ?? Buffer.allocUnsafeSlow(MEMORY_SIZE)).set(bytes, this.size);
    this.size += bytes.length;
  }

  read(start: number, length: number, scratch?: Buffer): Buffer {
    const end = Math.min(start + length, this.size);
    if (end <= start) return NOTHING;
    if (this.#memory) return this.#memory.subarray(start, end);
    if (scratch) return this.#readFile(scratch.subarray(0, end - start), start);
    if (end - start > READ_AHEAD) return this.#readFile(Buffer.allocUnsafeSlow(end - start), start);
    if (start < this.#aheadStart || end > this.#aheadStart + this.#ahead.length) {
      this.#aheadMemory ??= Buffer.allocUnsafeSlow(READ_AHEAD);
      this.#ahead = this.#readFile(this.#aheadMemory.subarray(0, this.size - start), start);
      this.#aheadStart = start;
    }
    return Buffer.from(this.#ahead.subarray(start - this.#aheadStart, end - this.#aheadStart));
  }

  close(): void {
    this.#releaseMemory();
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
  }

  #writeToFile(bytes: Uint8Array): void {
    try {
      this.#file ??= openUnnamed();
      if (this.#memory) writeAt(this.#file, this.#memory.subarray(0, this.size), 0);
      this.#releaseMemory();
      writeAt(this.#file, bytes, this.size);
    } catch (error) {
      throw spoolError(error);
    }
  }

  #readFile(into: Buffer, start: number): Buffer {
    if (!readAt(this.#file!, into, start)) throw changedError('a temporary file');
    return into;
  }

  #releaseMemory(): void {
    if (this.#memory) spareBuffers.push(this.#memory);
    this.#memory = undefined;
  }
}

export async function withSpool<T>(use: (spool: Spool) => Promise<T>): Promise<T> {
  const spool = new Spool();
  try {
    return await use(spool);
  } finally {
    spool.close();
  }
}
