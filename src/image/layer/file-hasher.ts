import { ContentHash } from '../../base/content-hash.js';
import { sha256 } from '../../base/hash.js';
import { enforceLimit, type Limits } from '../../base/limits.js';
import type { LayerEntry } from '../../formats/tar/entry.js';
import { TarParser, type TarExtras } from '../../formats/tar/parser.js';
import { Collector, type CollectRule } from '../packages/collect.js';
import type { FileStamper } from './file-stamper.js';
import { claimKeep, mayKeep, type KeepRule } from './keep.js';

const EMPTY_HASH = sha256('');

/** Turns the bytes of a layer into its entries, each file with the hash of its content. */
export class FileHasher {
  /** The caller may take entries away as they come. */
  entries: LayerEntry[] = [];
  readonly kept = new Map<string, Uint8Array>();

  readonly #parser: TarParser;
  readonly #collector: Collector | undefined;
  #hash: ContentHash | undefined;
  #copy: Buffer | undefined;
  /** The stamper, while it collects the current file. */
  #stamping: FileStamper | undefined;
  #seen = 0;
  #zerosHashed = 0;

  constructor(
    private readonly limits: Limits,
    private readonly keep?: KeepRule,
    mostBytes?: number,
    private readonly stamper?: FileStamper,
    collect?: CollectRule,
  ) {
    this.#collector = collect && new Collector(collect, this.kept);
    this.#parser = new TarParser(limits, mostBytes);
  }

  get extras(): TarExtras {
    return this.#parser.extras;
  }

  /** The next bytes, or nothing at the end. */
  async write(chunk?: Buffer): Promise<void> {
    if (chunk) this.#parser.feed(chunk);
    else this.#parser.finish();
    while (this.#parseToStampedFile()) {
      await this.#stamping!.finish(this.#parser.header);
      this.#collector?.close(this.#parser.header);
    }
  }

  /** Returns true after a file that has a time stamp rule, and false when the bytes so far are used up. */
  #parseToStampedFile(): boolean {
    const parser = this.#parser;
    for (let event = parser.next(); event !== 'more' && event !== 'end'; event = parser.next()) {
      const entry = parser.header;
      if (event === 'entry') this.#open(entry);
      else if (event === 'data') this.#data(entry, parser.data);
      else if (event === 'hole') this.#hole(entry, parser.hole);
      else this.#close(entry);
      if (event === 'close' && this.#stamping) return true;
    }
    return false;
  }

  #open(entry: LayerEntry): void {
    this.#hash = undefined;
    this.#seen = 0;
    this.#copy = this.keep && mayKeep(this.keep, entry.size) ? Buffer.alloc(entry.size) : undefined;
    this.#stamping = this.stamper?.start(entry) ? this.stamper : undefined;
    this.#collector?.open(entry);
  }

  #data(entry: LayerEntry, data: Uint8Array): void {
    if (entry.type !== 'file') return;
    // Most files lie within one chunk, and one call hashes those much faster than a hash object does.
    if (data.length === entry.size) entry.contentHash = sha256(data);
    else (this.#hash ??= new ContentHash(entry.size)).update(data);
    this.#stamping?.addData(entry, data);
    this.#collector?.write(data);
    this.#copy?.set(data, this.#seen);
    this.#seen += data.length;
  }

  #hole(entry: LayerEntry, size: number): void {
    this.#zerosHashed += (this.#hash ??= new ContentHash(entry.size)).addZeros(size);
    enforceLimit(this.limits, 'hashed-holes', this.#zerosHashed);
    this.#stamping?.addHole(entry, size);
    this.#seen += size;
  }

  #close(entry: LayerEntry): void {
    this.entries.push(entry);
    if (entry.type !== 'file') return;
    entry.contentHash ||= this.#hash?.hex() ?? EMPTY_HASH;
    if (!this.#stamping) this.#collector?.close(entry);
    const { contentHash, size } = entry;
    if (this.#copy && !this.kept.has(contentHash) && claimKeep(this.keep!, contentHash, size)) {
      this.kept.set(contentHash, this.#copy);
    }
  }
}
