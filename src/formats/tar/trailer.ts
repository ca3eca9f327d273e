import { BLOCK, hasValidChecksum } from './block.js';

/** eStargz may append its table of contents after the end marker. */
const ESTARGZ_INDEX = 'stargz.index.json\0';

/** What follows the end marker of a tar archive. Runtimes skip it, but `tar --ignore-zeros` reads on. */
export class Trailer {
  /** Up to one block, from the first byte that is not zero. */
  #start: Buffer = Buffer.alloc(0);

  add(bytes: Buffer): void {
    const from = this.#start.length > 0 ? 0 : bytes.findIndex((byte) => byte !== 0);
    if (from < 0 || this.#start.length === BLOCK) return;
    this.#start = Buffer.concat([this.#start, bytes.subarray(from, from + BLOCK - this.#start.length)]);
  }

  get kind(): 'usual' | 'data' | 'entries' {
    if (this.#start.length === 0 || this.#start.toString('latin1').startsWith(ESTARGZ_INDEX)) return 'usual';
    return hasValidChecksum(this.#start) ? 'entries' : 'data';
  }
}
