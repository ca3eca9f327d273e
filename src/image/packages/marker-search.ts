// Finds the small parts of a large file that name packages, while the file streams by.
import { asBuffer, type ByteString } from '../../base/bytes.js';

export interface Marker {
  text: ByteString;
  /** How many bytes before and after the start of the text `read` needs. */
  before: number;
  after: number;
  /** The search stops after this many places with the text. */
  most: number;
  /** Lines of `NAME VERSION`. `around` is cut short at the end of the file. */
  read(around: Buffer): ByteString[];
}

const STEP = 2 ** 14;

/** The result does not depend on how the bytes are split into chunks. */
export class MarkerSearch {
  readonly #text: Buffer;
  readonly #lines = new Set<ByteString>();
  #left: number;
  /** The bytes from earlier chunks that are still needed. They end at `#end`. */
  #carried: Buffer;
  #end: number;
  /** Where the search goes on. */
  #next: number;

  constructor(private readonly marker: Marker) {
    this.#text = Buffer.from(marker.text, 'latin1');
    this.#left = marker.most;
    this.#carried = Buffer.alloc(marker.before);
    this.#next = this.#end = marker.before;
  }

  write(chunk: Uint8Array): void {
    const start = this.#end;
    // Only the place where two chunks meet is copied.
    for (let at = 0; at < chunk.length && this.#next - this.marker.before < start; at += STEP) {
      const joined = Buffer.concat([this.#carried, chunk.subarray(at, at + STEP)]);
      this.#search(joined, this.#end - this.#carried.length, false);
    }
    if (this.#end < start + chunk.length) this.#search(asBuffer(chunk), start, false);
  }

  end(): Buffer {
    this.#search(this.#carried, this.#end - this.#carried.length, true);
    return Buffer.from([...this.#lines].join('\n'), 'latin1');
  }

  #search(bytes: Buffer, start: number, isLast: boolean): void {
    const { before, after } = this.marker;
    const find = (from: number): number => (this.#left > 0 ? bytes.indexOf(this.#text, from) : -1);
    let from = this.#next - start;
    let at = find(from);
    for (; at >= 0 && (isLast || at + after <= bytes.length); at = find((from = at + 1))) {
      this.#left--;
      for (const line of this.marker.read(bytes.subarray(at - before, at + after))) this.#lines.add(line);
    }
    from = at >= 0 ? at : Math.max(from, bytes.length - this.#text.length + 1);
    this.#carried = Buffer.from(bytes.subarray(from - before));
    [this.#next, this.#end] = [start + from, start + bytes.length];
  }
}
