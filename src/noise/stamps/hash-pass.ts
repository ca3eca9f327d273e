// The hash of a file without its times (SPEC.md, "Time stamps").
import type { ByteString } from '../../base/bytes.js';
import { ContentHash } from '../../base/content-hash.js';
import { field, FieldHash } from '../../base/hash.js';
import { piecesOf, readAll, sourceOf, type ByteSource } from '../../formats/byte-source.js';
import type { Stamp } from '../../formats/tar/entry.js';
import { BasePass } from './base-pass.js';
import { PYC, statedSourceTime } from './pyc.js';
import type { Nested, Output, StampedFile, StampRule } from './types.js';

type Hashed = Pick<Stamp, 'size' | 'hash'>;

/** The content hash of the file with its times set to 0. A file that has those very bytes rightly gets the same. */
class BytesHash implements Output {
  readonly size = undefined;
  readonly #hash: ContentHash;
  #length = 0;

  /** Only texts change their size, and those are far below the size at which a content hash changes its method. */
  constructor(size: number) {
    this.#hash = new ContentHash(size);
  }

  add(bytes: Buffer, start = 0, end = bytes.length): void {
    this.#hash.update(end - start === bytes.length ? bytes : bytes.subarray(start, end));
    this.#length += end - start;
  }

  addAll(source: ByteSource): void {
    for (const piece of piecesOf(source)) this.add(piece);
  }

  addNested(): never {
    throw new Error('only an archive has nested files');
  }

  end(): Hashed {
    return { size: this.#length, hash: this.#hash.hex() };
  }
}

/** Each piece is marked with its length, and the result with a prefix that no content hash has. */
class DescriptionHash implements Output {
  readonly size = undefined;
  readonly #hash = new FieldHash('archive');

  add(bytes: Buffer, start = 0, end = bytes.length): void {
    this.#hash.addSize(end - start);
    this.#hash.addEncoded(bytes, start, end);
  }

  addAll(source: ByteSource): void {
    this.#hash.addSize(source.size);
    for (const piece of piecesOf(source)) this.#hash.addEncoded(piece);
  }

  addNested({ stored }: Nested): void {
    this.#hash.addEncoded(readAll(stored));
  }

  end(): Hashed {
    return { size: 0, hash: `archive:${this.#hash.hex()}` };
  }
}

export class HashPass extends BasePass {
  /** Undefined if the file does not parse, or if its times are 0 and its content hash serves. */
  async stampOf(
    rule: StampRule,
    name: ByteString,
    source: ByteSource,
    contentHash: string,
  ): Promise<Stamp | undefined> {
    const file = { name, source, time: 0 };
    const hashed = await this.onFile(rule, file, () => this.#hash(rule, file));
    if (!hashed || hashed.hash === contentHash) return undefined;
    const stamp: Stamp = { rule: rule.id, cause: rule.cause, size: hashed.size, hash: hashed.hash };
    if (rule === PYC) stamp.sourceTime = statedSourceTime(source);
    return stamp;
  }

  async nested(rule: StampRule, file: StampedFile): Promise<Nested | undefined> {
    const hashed = await this.#hash(rule, { ...file, time: 0 });
    if (!hashed) return undefined;
    const stored = sourceOf(Buffer.from(['nested', hashed.size, hashed.hash].map(field).join('')));
    return { crc: 1, size: 1, storedSize: 1, stored, close: () => undefined };
  }

  async #hash(rule: StampRule, file: StampedFile): Promise<Hashed | undefined> {
    const output = rule.isArchive ? new DescriptionHash() : new BytesHash(file.source.size);
    return (await this.run(rule, file, output)) ? output.end() : undefined;
  }
}
