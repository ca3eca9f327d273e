import { BLOCK, hasValidChecksum } from './block.js';

/** What follows the end marker of a tar archive. Runtimes skip it, but `tar --ignore-zeros` reads on. */
export class Trailer {
  /** Up to one block, from the first byte that is not zero. */
  #start: Buffer = Buffer.alloc(0);

  add(bytes: Buffer): void {
    const from = this.#start.length > 0 ? 0 : bytes.findIndex((byte) => byte !== 0);
    if (from < 0 || this.#start.length === BLOCK) return;
    this.#start = Buffer.concat([this.#start, bytes.subarray(from, from + BLOCK - this.#start.length)]);
  }

  get kind(): 'zeros' | 'data' | 'entries' {
    if (this.#start.length === 0) return 'zeros';
    return hasValidChecksum(this.#start) ? 'entries' : 'data';
  }
}
