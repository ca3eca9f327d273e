import { viewOf } from '../base/bytes.js';
import type { ByteSource } from './byte-source.js';

const SIZE = 2 ** 14;
const NOTHING: Buffer = Buffer.alloc(0);

/** For reading many small parts of a source that mostly follow each other, without a new Buffer for each. */
export class Window {
  /** These two are valid until the next `seek`. The caller must not change them. */
  bytes = NOTHING;
  view = viewOf(NOTHING);

  readonly #scratch: Buffer;
  #start = 0;

  constructor(readonly source: ByteSource) {
    this.#scratch = Buffer.allocUnsafe(Math.min(SIZE, source.size));
  }

  /** Whether so many bytes are few enough to come without new memory. */
  static fits(length: number): boolean {
    return length <= SIZE;
  }

  /** Returns where in `bytes` this part is. It must lie within the source. */
  seek(start: number, length: number): number {
    const at = start - this.#start;
    if (at >= 0 && at + length <= this.bytes.length) return at;
    const bytes = Window.fits(length)
      ? this.source.read(start, SIZE, this.#scratch)
      : this.source.read(start, length);
    this.bytes = bytes;
    this.view = viewOf(bytes);
    this.#start = start;
    return 0;
  }
}
