import type { ByteSource } from '../../formats/byte-source.js';
import { BLOCK_SIZE } from '../../formats/compression/write/deflate.js';

/**
 * Joins pieces into blocks of one size. The methods give each block that they fill. It is overwritten next, unless
 * `newBlock` gives other memory.
 */
export class Blocks {
  #block: Buffer;
  #filled = 0;

  constructor(private readonly newBlock?: () => Buffer) {
    this.#block = newBlock?.() ?? Buffer.allocUnsafeSlow(BLOCK_SIZE);
  }

  /** The last block. It is shorter, and may be empty. */
  get rest(): Buffer {
    return this.#block.subarray(0, this.#filled);
  }

  *add(bytes: Buffer): Generator<Buffer> {
    for (let at = 0; at < bytes.length;) {
      const copied = bytes.copy(this.#block, this.#filled, at);
      at += copied;
      if ((this.#filled += copied) === BLOCK_SIZE) yield* this.#full();
    }
  }

  /** `file` must read into the memory that it is given, which saves a copy. */
  *addFile(file: ByteSource): Generator<Buffer> {
    for (let at = 0; at < file.size;) {
      const { length } = file.read(at, BLOCK_SIZE - this.#filled, this.#block.subarray(this.#filled));
      at += length;
      if ((this.#filled += length) === BLOCK_SIZE) yield* this.#full();
    }
  }

  *#full(): Generator<Buffer> {
    yield this.#block;
    this.#block = this.newBlock?.() ?? this.#block;
    this.#filled = 0;
  }
}
