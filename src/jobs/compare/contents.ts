import type { Attributes } from '../../image/tree/node.js';
import type { Reading } from '../../image/result.js';
import { SIDES } from '../../base/sides.js';
import type { Both } from './types.js';

type Wanted = Pick<Attributes, 'size' | 'contentHash'> | undefined;

/** The bytes of files, read a second time within one budget. */
export class Contents {
  readonly #held = new Map<string, Buffer>();
  readonly #asked = new Set<string>();
  #left: number;

  constructor(
    private readonly readings: Both<Reading>,
    budget: number,
  ) {
    this.#left = budget;
  }

  /** Reads as many as fit, the smallest first. */
  async load(wanted: Both<Wanted[]>): Promise<void> {
    const files = SIDES.flatMap((side) =>
      wanted[side].flatMap((file) => (file?.contentHash ? { side, file } : [])),
    );
    const hashes: Both<string[]> = { a: [], b: [] };
    for (const { side, file } of files.sort((one, two) => one.file.size - two.file.size)) {
      if (file.size > this.#left) break;
      if (this.#asked.has(file.contentHash)) continue;
      this.#asked.add(file.contentHash);
      this.#left -= file.size;
      hashes[side].push(file.contentHash);
    }
    // In turn, and so with no read left running if one side fails.
    for (const side of SIDES) {
      if (hashes[side].length === 0) continue;
      for (const [hash, content] of await this.readings[side].readFiles(hashes[side]))
        this.#held.set(hash, content);
    }
  }

  get(file: Wanted): Buffer | undefined {
    return file && this.#held.get(file.contentHash);
  }
}
