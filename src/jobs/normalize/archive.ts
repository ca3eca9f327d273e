// The output file: a tar of blobs and the documents that name them.
import { ftruncateSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { canonicalJson } from '../../base/canonical-json.js';
import type { Json, JsonObject } from '../../base/json.js';
import { writeAt } from '../../base/write-at.js';
import { chunksOf, type Chunks } from '../../formats/compression/chunks.js';
import { BLOCK } from '../../formats/tar/block.js';
import { END_OF_ARCHIVE, headerBlock, paddingFor } from '../../formats/tar/write.js';
import type { FileRange } from '../../image/layer/file-range.js';
import { awaitedLater } from '../../image/layer/result.js';
import type { Scanner } from '../../image/layer/scanner.js';

export type Descriptor = JsonObject & { mediaType: string; digest: string; size: number };

/** A blob that is written. Another thread may still be hashing it. */
export interface WrittenBlob {
  size: number;
  digest: Promise<string>;
}

export const blobPath = (digest: string): string => `blobs/${digest.replace(':', '/')}`;

const jsonPieces = (value: Json): Chunks => chunksOf(Buffer.from(canonicalJson(value)));

export class Archive {
  readonly #blobsBySize = new Map<number, Promise<string>[]>();
  #end = 0;

  /** `scanner` hashes the blobs, and stops the writing if the job is interrupted. */
  constructor(
    private readonly output: Required<Pick<FileRange, 'path' | 'descriptor'>>,
    private readonly epoch: number,
    private readonly scanner: Scanner,
  ) {}

  directory(name: string): void {
    writeAt(this.output.descriptor, headerBlock({ name, typeflag: '5', mode: 0o755 }, this.epoch), this.#end);
    this.#end += BLOCK;
  }

  async file(name: string, value: Json): Promise<void> {
    const content = await this.#write(jsonPieces(value));
    this.#keep(content);
    this.#name(content, name);
  }

  /** A blob's name is known only once it is hashed, so its header is filled in then. A repeat is written over. */
  async blob(pieces: Chunks): Promise<WrittenBlob> {
    const range = await this.#write(pieces);
    const { size } = range;
    const hashed = this.scanner.digestOf(range);
    const sameSize = this.#blobsBySize.get(size) ?? [];
    if (sameSize.length > 0) {
      const [own, ...others] = await Promise.all([hashed, ...sameSize]);
      if (others.includes(own)) return { size, digest: hashed };
    }
    this.#keep(range);
    const digest = awaitedLater(hashed.then((own) => (this.#name(range, blobPath(own)), own)));
    this.#blobsBySize.set(size, [...sameSize, digest]);
    return { size, digest };
  }

  async document(mediaType: string, value: Json): Promise<Descriptor> {
    const { size, digest } = await this.blob(jsonPieces(value));
    return { mediaType, digest: await digest, size };
  }

  /** Call it once every digest is known. Returns the archive's size. */
  finish(): number {
    const size = this.#end + END_OF_ARCHIVE.length;
    writeAt(this.output.descriptor, END_OF_ARCHIVE, this.#end);
    ftruncateSync(this.output.descriptor, size);
    return size;
  }

  /** Writes the content of the next member. */
  async #write(pieces: Chunks): Promise<FileRange> {
    const range = { ...this.output, start: this.#end + BLOCK, size: 0 };
    for await (const piece of this.scanner.guard(pieces)) {
      writeAt(range.descriptor, piece, range.start + range.size);
      range.size += piece.length;
      await setImmediate();
    }
    return range;
  }

  #keep({ start, size }: FileRange): void {
    const padding = paddingFor(size);
    writeAt(this.output.descriptor, padding, start + size);
    this.#end = start + size + padding.length;
  }

  #name({ start, size }: FileRange, name: string): void {
    const header = headerBlock({ name, typeflag: '0', mode: 0o644, size }, this.epoch);
    writeAt(this.output.descriptor, header, start - BLOCK);
  }
}
