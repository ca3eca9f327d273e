// The output file: a tar of blobs and the documents that name them.
import { createHash } from 'node:crypto';
import { ftruncateSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { canonicalJson } from '../../base/canonical-json.js';
import { throwIfInterrupted } from '../../base/errors.js';
import type { Json, JsonObject } from '../../base/json.js';
import { BLOCK } from '../../formats/tar/block.js';
import { END_OF_ARCHIVE, headerBlock, paddingFor } from './tar-headers.js';
import { writeAt } from '../../base/write-at.js';

export type Descriptor = JsonObject & { mediaType: string; digest: string; size: number };

type Pieces = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

export const blobPath = (digest: string): string => `blobs/${digest.replace(':', '/')}`;

const jsonPieces = (value: Json): Pieces => [Buffer.from(canonicalJson(value))];

export class Archive {
  readonly #names = new Set<string>();
  #end = 0;

  constructor(
    private readonly descriptor: number,
    private readonly epoch: number,
    private readonly signal?: AbortSignal,
  ) {}

  async directory(name: string): Promise<void> {
    writeAt(
      this.descriptor,
      await headerBlock({ name, type: 'directory', mode: 0o755 }, this.epoch),
      this.#end,
    );
    this.#end += BLOCK;
  }

  async file(name: string, value: Json): Promise<void> {
    await this.#add(jsonPieces(value), () => name);
  }

  async blob(mediaType: string, pieces: Pieces): Promise<Descriptor> {
    return { mediaType, ...(await this.#add(pieces, blobPath)) };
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
  async #add(pieces: Pieces, nameFor: (digest: string) => string): Promise<{ digest: string; size: number }> {
    const hash = createHash('sha256');
    const start = this.#end + BLOCK;
    let size = 0;
    for await (const piece of pieces) {
      hash.update(piece);
      writeAt(this.descriptor, piece, start + size);
      size += piece.length;
      await setImmediate();
      throwIfInterrupted(this.signal);
    }
    const digest = `sha256:${hash.digest('hex')}`;
    const name = nameFor(digest);
    if (!this.#names.has(name)) {
      this.#names.add(name);
      writeAt(
        this.descriptor,
        await headerBlock({ name, type: 'file', mode: 0o644, size }, this.epoch),
        this.#end,
      );
      writeAt(this.descriptor, paddingFor(size), start + size);
      this.#end = start + size + paddingFor(size).length;
    }
    return { digest, size };
  }
}
