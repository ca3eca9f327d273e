import { asBuffer } from '../../base/bytes.js';
import type { Limits } from '../../base/limits.js';
import { sourceOf, type ByteSource } from '../../formats/byte-source.js';
import { Spool } from '../../formats/spool.js';
import type { LayerEntry } from '../../formats/tar/entry.js';
import { HashPass } from '../../noise/stamps/hash-pass.js';
import { stampRuleFor } from '../../noise/stamps/index.js';
import type { StampRule } from '../../noise/stamps/types.js';

const ZEROS = Buffer.alloc(2 ** 16);

/**
 * Collects each file that has a time stamp rule as it passes, and hashes it without its times. A zip file is read
 * from its end, so a large one waits in a temporary file. Close it when done.
 */
export class FileStamper {
  readonly #pass: HashPass;
  #rule: StampRule | undefined;
  #whole: ByteSource | undefined;
  #spool: Spool | undefined;

  constructor(limits: Limits) {
    this.#pass = new HashPass(limits);
  }

  /** Whether the file has a rule. Only then are the other methods called for it. */
  start({ type, size, name }: LayerEntry): boolean {
    this.#rule = type === 'file' && size > 0 ? stampRuleFor(name) : undefined;
    return this.#rule !== undefined;
  }

  addData({ size }: LayerEntry, data: Uint8Array): void {
    // A file that lies within one chunk ends before the next chunk is read, so it needs no copy.
    if (data.length === size) this.#whole = sourceOf(asBuffer(data));
    else (this.#spool ??= new Spool(size)).write(data);
  }

  addHole(entry: LayerEntry, size: number): void {
    this.#pass.spend(size);
    for (let left = size; left > 0; left -= ZEROS.length) this.addData(entry, ZEROS.subarray(0, left));
  }

  async finish(entry: LayerEntry): Promise<void> {
    const stamp = await this.#pass.stampOf(
      this.#rule!,
      entry.name,
      this.#spool ?? this.#whole!,
      entry.contentHash,
    );
    if (stamp) entry.stamp = stamp;
    this.close();
  }

  close(): void {
    this.#spool?.close();
    this.#spool = this.#whole = undefined;
  }
}
