import { createHash, hash, type Hash } from 'node:crypto';
import type { ByteString } from './bytes.js';

export function sha256(data: Uint8Array | string): string {
  return hash('sha256', data, 'hex');
}

/** One netstring (SPEC.md, "Encoding"). A number is written in decimal. */
export function field(value: ByteString | number): ByteString {
  const bytes = typeof value === 'number' ? String(value) : value;
  return `${bytes.length}:${bytes},`;
}

const SPARE_BUFFERS: Buffer[] = [];
const BUFFER_SIZE = 2 ** 15;
const LONGEST_FRAME = 20;

/**
 * `H(domain, fields...)` of SPEC.md: SHA-256 over netstrings, of which the first names the domain. Fields go
 * straight into a reused buffer, since joining strings for a million files makes garbage by the gigabyte.
 */
export class FieldHash {
  #buffer = SPARE_BUFFERS.pop() ?? Buffer.allocUnsafeSlow(BUFFER_SIZE);
  #length = 0;
  #stream: Hash | undefined;

  constructor(domain: string) {
    this.addText(`dsc1/${domain}`);
  }

  add(...values: (ByteString | number)[]): this {
    for (const value of values) this.addText(String(value));
    return this;
  }

  addText(bytes: ByteString): void {
    if (this.#length + bytes.length + LONGEST_FRAME > BUFFER_SIZE) return void this.addEncoded(field(bytes));
    const buffer = this.#buffer;
    let at = this.#length;
    const digits = String(bytes.length);
    for (let digit = 0; digit < digits.length; digit++) buffer[at++] = digits.charCodeAt(digit);
    buffer[at++] = 0x3a;
    at += buffer.write(bytes, at, 'latin1');
    buffer[at++] = 0x2c;
    this.#length = at;
  }

  /** Adds fields that `field` has encoded already. */
  addEncoded(fields: ByteString): this {
    if (this.#length + fields.length + LONGEST_FRAME <= BUFFER_SIZE) {
      this.#length += this.#buffer.write(fields, this.#length, 'latin1');
    } else {
      (this.#stream ??= createHash('sha256'))
        .update(this.#buffer.subarray(0, this.#length))
        .update(fields, 'latin1');
      this.#length = 0;
    }
    return this;
  }

  /** Call it once. */
  hex(): string {
    const rest = this.#buffer.subarray(0, this.#length);
    const hex = this.#stream ? this.#stream.update(rest).digest('hex') : sha256(rest);
    SPARE_BUFFERS.push(this.#buffer);
    // The buffer is another hash's from here on, so any further use must fail.
    this.#buffer = undefined as never;
    return hex;
  }
}
