// The output file: a tar of blobs and the documents that name them.
import { ftruncateSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { canonicalJson } from '../../base/canonical-json.js';
import type { Json, JsonObject } from '../../base/json.js';
import { writeAt } from '../../base/file-at.js';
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

type Place = Pick<FileRange, 'start' | 'size'>;

export const blobPath = (digest: string): string => `blobs/${digest.replace(':', '/')}`;

const jsonPieces = (value: Json): Chunks => chunksOf(Buffer.from(canonicalJson(value)));

export class Archive {
  readonly #blobs: (WrittenBlob & Place)[] = [];
  #end = 0;

  /** `scanner` hashes the blobs, and stops the writing if the job is interrupted. */
  constructor(
    private readonly path: string,
    private readonly descriptor: number,
    private readonly epoch: number,
    private readonly scanner: Scanner,
  ) {}

  directory(name: string): void {
    writeAt(this.descriptor, headerBlock({ name, typeflag: '5', mode: 0o755 }, this.epoch), this.#end);
    this.#end += BLOCK;
  }

  async file(name: string, value: Json): Promise<void> {
    const content = await this.#write(jsonPieces(value));
    this.#keep(content);
    this.#name(content, name);
  }

  /** A repeat is written over. Only a blob with the size of an earlier one has to wait for its digest. */
  async blob(pieces: Chunks): Promise<WrittenBlob> {
    const place = await this.#write(pieces);
    const blob = { ...place, digest: awaitedLater(this.scanner.digestOf({ path: this.path, ...place })) };
    for (const other of this.#blobs)
      if (other.size === blob.size && (await other.digest) === (await blob.digest)) return blob;
    this.#keep(place);
    this.#blobs.push(blob);
    return blob;
  }

  async document(mediaType: string, value: Json): Promise<Descriptor> {
    const { size, digest } = await this.blob(jsonPieces(value));
    return { mediaType, digest: await digest, size };
  }

  /** Fills in the headers of the blobs, which are named by their digests. Returns the archive's size. */
  async finish(): Promise<number> {
    for (const blob of this.#blobs) this.#name(blob, blobPath(await blob.digest));
    const size = this.#end + END_OF_ARCHIVE.length;
    writeAt(this.descriptor, END_OF_ARCHIVE, this.#end);
    ftruncateSync(this.descriptor, size);
    return size;
  }

  /** Writes the content of the next member. */
  async #write(pieces: Chunks): Promise<Place> {
    const start = this.#end + BLOCK;
    let size = 0;
    for await (const piece of this.scanner.guard(pieces)) {
      writeAt(this.descriptor, piece, start + size);
      size += piece.length;
      await setImmediate();
    }
    return { start, size };
  }

  #keep({ start, size }: Place): void {
    const padding = paddingFor(size);
    writeAt(this.descriptor, padding, start + size);
    this.#end = start + size + padding.length;
  }

  #name({ start, size }: Place, name: string): void {
    const header = headerBlock({ name, typeflag: '0', mode: 0o644, size }, this.epoch);
    writeAt(this.descriptor, header, start - BLOCK);
  }
}
