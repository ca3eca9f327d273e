// The bytes of the files of one new layer, in the new order.
import { open, rm, type FileHandle } from 'node:fs/promises';
import { changedError } from '../../base/errors.js';
import type { Limits } from '../../base/limits.js';
import type { Chunks } from '../../formats/compression/chunks.js';
import { decode } from '../../formats/compression/decompress.js';
import type { LayerContent, Reading } from '../../image/result.js';
import { rangeChunks } from '../../image/layer/file-range.js';
import type { LayerEntry } from '../../formats/tar/entry.js';
import { readTar } from '../../formats/tar/read.js';
import { writeAt } from '../../base/file-at.js';

export interface Source {
  reading: Reading;
  limits: Limits;
  /** Where a temporary file may be made. */
  spoolPath: string;
}

/**
 * Reads the old layer once. A file whose turn has come passes straight through, as most do, since builders
 * sort too. One that comes early, or is needed again, waits in a temporary file.
 */
export class Contents {
  /** How many more times each content hash will be asked for. */
  readonly #readsLeft = new Map<string, number>();
  readonly #spooled = new Map<string, number>();
  readonly #files: AsyncGenerator<[LayerEntry, Chunks], void>;
  #spool: FileHandle | undefined;
  #spoolSize = 0;

  /** `layers` ends with the layer to rewrite. The others are read only for a file that it links to. */
  constructor(
    private readonly source: Source,
    layers: LayerContent[],
    hashes: string[],
  ) {
    for (const hash of hashes) this.#readsLeft.set(hash, (this.#readsLeft.get(hash) ?? 0) + 1);
    const missing = new Set(hashes);
    const needed = layers.toReversed().filter(({ entries }) => {
      const before = missing.size;
      if (before > 0) for (const { contentHash } of entries) missing.delete(contentHash);
      return missing.size < before;
    });
    this.#files = this.#filesOf(needed.reverse());
  }

  async *read(hash: string, size: number): Chunks {
    const again = this.#readsLeft.get(hash)! > 1;
    while (!this.#spooled.has(hash)) {
      const next = await this.#files.next();
      if (next.done) throw changedError(this.source.reading.label);
      const [{ contentHash }, body] = next.value;
      if (contentHash === hash && !again) {
        this.#readsLeft.delete(hash);
        yield* body;
        return;
      }
      if (this.#readsLeft.has(contentHash) && !this.#spooled.has(contentHash))
        await this.#keep(contentHash, body);
    }
    yield* rangeChunks({
      path: this.source.spoolPath,
      descriptor: this.#spool!.fd,
      start: this.#spooled.get(hash)!,
      size,
    });
  }

  /** Reads on to the end, where the old layer's digest is checked again. */
  async finish(): Promise<void> {
    while (!(await this.#files.next()).done);
  }

  async close(): Promise<void> {
    await this.#files.return();
    await this.#spool?.close();
  }

  async *#filesOf(layers: LayerContent[]): AsyncGenerator<[LayerEntry, Chunks], void> {
    const { reading, limits } = this.source;
    for (const layer of layers) {
      let next = 0;
      for await (const { header, body } of readTar(
        decode(layer.compression, reading.openBlob(layer), limits),
        limits,
      )) {
        const entry = layer.entries[next];
        if (header.offset !== entry?.offset) continue;
        next++;
        yield [entry, body];
      }
    }
  }

  async #keep(hash: string, body: Chunks): Promise<void> {
    if (!this.#spool) {
      this.#spool = await open(this.source.spoolPath, 'wx+', 0o600);
      // Without a name it goes away however the process ends.
      await rm(this.source.spoolPath);
    }
    this.#spooled.set(hash, this.#spoolSize);
    for await (const chunk of body) {
      writeAt(this.#spool.fd, chunk, this.#spoolSize);
      this.#spoolSize += chunk.length;
    }
  }
}
