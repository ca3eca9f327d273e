// Rewrites a file with its times set to a chosen one, for `normalize --strip-noise`.
import { crcOf, piecesOf, type ByteSource } from '../../formats/byte-source.js';
import { ENCODERS, type Encoding } from '../../formats/compression/write/index.js';
import { Spool } from '../../formats/spool.js';
import { BasePass } from './base-pass.js';
import type { Nested, Output, StampedFile, StampRule } from './types.js';

class SpoolOutput extends Spool implements Output {
  add(bytes: Buffer, start?: number, end?: number): void {
    this.write(bytes.subarray(start, end));
  }

  addAll(source: ByteSource): void {
    for (const piece of piecesOf(source)) this.write(piece);
  }

  addNested(nested: Nested): void {
    try {
      this.addAll(nested.stored);
    } finally {
      nested.close();
    }
  }
}

function encode(content: Spool, encoding: Encoding): Spool {
  const stored = new Spool();
  try {
    for (const piece of ENCODERS[encoding](content)) stored.write(piece);
    return stored;
  } catch (error) {
    stored.close();
    throw error;
  } finally {
    content.close();
  }
}

export class StripPass extends BasePass {
  /** The new bytes, or undefined if the file stays as it is. Close the result when done. */
  strip(rule: StampRule, file: StampedFile): Promise<Spool | undefined> {
    return this.onFile(rule, file, () => this.#rewrite(rule, file));
  }

  async nested(rule: StampRule, file: StampedFile, encoding?: Encoding): Promise<Nested | undefined> {
    const content = await this.#rewrite(rule, file);
    if (!content) return undefined;
    const [crc, size] = [crcOf(content), content.size];
    const stored = encoding ? encode(content, encoding) : content;
    return { crc, size, storedSize: stored.size, stored, close: () => stored.close() };
  }

  async #rewrite(rule: StampRule, file: StampedFile): Promise<Spool | undefined> {
    const output = new SpoolOutput();
    let parsed = false;
    try {
      parsed = await this.run(rule, file, output);
      return parsed ? output : undefined;
    } finally {
      if (!parsed) output.close();
    }
  }
}
