// The output file: a tar of blobs and the documents that name them.
import { ftruncateSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { canonicalJson } from '../../base/canonical-json.js';
import type { Json, JsonObject } from '../../base/json.js';
import { chunksOf, type Chunks } from '../../formats/compression/chunks.js';
import { BLOCK } from '../../formats/tar/block.js';
import { END_OF_ARCHIVE, headerBlock, paddingFor } from '../../formats/tar/write.js';
import type { Scanner } from '../../image/layer/scanner.js';
import { writeAt } from '../../base/write-at.js';

export type Descriptor = JsonObject & { mediaType: string; digest: string; size: number };

export const blobPath = (digest: string): string => `blobs/${digest.replace(':', '/')}`;

const jsonPieces = (value: Json): Chunks => chunksOf(Buffer.from(canonicalJson(value)));

export class Archive {
  readonly #names = new Set<string>();
  #end = 0;

  constructor(
    private readonly descriptor: number,
    private readonly epoch: number,
    /** It hashes the blobs, and stops the writing if the job is interrupted. */
    private readonly scanner: Scanner,
  ) {}

  directory(name: string): void {
    writeAt(this.descriptor, headerBlock({ name, typeflag: '5', mode: 0o755 }, this.epoch), this.#end);
    this.#end += BLOCK;
  }

  async file(name: string, value: Json): Promise<void> {
    await this.#add(jsonPieces(value), () => name);
  }

  /** A blob whose `likelySize` is large is hashed on another thread. */
  async blob(mediaType: string, pieces: Chunks, likelySize = 0): Promise<Descriptor> {
    return { mediaType, ...(await this.#add(pieces, blobPath, likelySize)) };
  }

  document(mediaType: string, value: Json): Promise<Descriptor> {
    return this.blob(mediaType, jsonPieces(value));
  }

  /** Returns the archive's size. */
  finish(): number {
    const size = this.#end + END_OF_ARCHIVE.length;
    writeAt(this.descriptor, END_OF_ARCHIVE, this.#end);
    ftruncateSync(this.descriptor, size);
    return size;
  }

  /** A blob's name and size are known only at its end, so its header is filled in last. A repeat is written over. */
  async #add(
    pieces: Chunks,
    nameFor: (digest: string) => string,
    likelySize = 0,
  ): Promise<{ digest: string; size: number }> {
    const start = this.#end + BLOCK;
    const written = this.#writing(pieces, start);
    const scan = await this.scanner.scanPassing(written, likelySize, { algorithms: ['sha256'], depth: 'blob' });
    const { size, digests } = await scan.facts;
    const digest = digests.sha256!;
    const name = nameFor(digest);
    if (!this.#names.has(name)) {
      this.#names.add(name);
      writeAt(
        this.descriptor,
        headerBlock({ name, typeflag: '0', mode: 0o644, size }, this.epoch),
        this.#end,
      );
      writeAt(this.descriptor, paddingFor(size), start + size);
      this.#end = start + size + paddingFor(size).length;
    }
    return { digest, size };
  }

  async *#writing(pieces: Chunks, position: number): Chunks {
    for await (const piece of pieces) {
      yield piece;
      writeAt(this.descriptor, piece, position);
      position += piece.length;
      await setImmediate();
    }
  }
}
