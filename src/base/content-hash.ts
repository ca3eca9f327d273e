import { createHash } from 'node:crypto';
import { FieldHash, sha256 } from './hash.js';

const LARGE_FILE = 2 ** 30;
const BLOCK = 4 * 2 ** 20;

let zeros: Buffer | undefined;
let zeroBlockHash: string | undefined;

/**
 * A file's content hash (SPEC.md, "Content hash"): its SHA-256 up to 1 GiB, and past that a hash of its
 * blocks' hashes, so that the holes of a sparse file of a terabyte need not be hashed.
 */
export class ContentHash {
  readonly #blocks: FieldHash | undefined;
  #current = createHash('sha256');
  #filled = 0;

  constructor(size: number) {
    if (size > LARGE_FILE) this.#blocks = new FieldHash('blocks');
  }

  update(data: Uint8Array): void {
    if (!this.#blocks) {
      this.#current.update(data);
      return;
    }
    for (let at = 0; at < data.length;) {
      const piece = data.subarray(at, at + BLOCK - this.#filled);
      this.#current.update(piece);
      at += piece.length;
      this.#filled += piece.length;
      if (this.#filled === BLOCK) this.#endBlock(this.#blocks);
    }
  }

  /** Adds a hole. Returns how many of its zeros had to be hashed. */
  addZeros(count: number): number {
    zeros ??= Buffer.alloc(BLOCK);
    let hashed = 0;
    for (let left = count; left > 0;) {
      const length = Math.min(left, BLOCK - this.#filled);
      if (this.#blocks && length === BLOCK) {
        this.#blocks.add((zeroBlockHash ??= sha256(zeros)));
      } else {
        this.update(zeros.subarray(0, length));
        hashed += length;
      }
      left -= length;
    }
    return hashed;
  }

  hex(): string {
    if (!this.#blocks) return this.#current.digest('hex');
    if (this.#filled > 0) this.#endBlock(this.#blocks);
    return this.#blocks.hex();
  }

  #endBlock(blocks: FieldHash): void {
    blocks.add(this.#current.digest('hex'));
    this.#current = createHash('sha256');
    this.#filled = 0;
  }
}

export function contentHashOf(content: Uint8Array): string {
  if (content.length <= LARGE_FILE) return sha256(content);
  const hash = new ContentHash(content.length);
  hash.update(content);
  return hash.hex();
}
