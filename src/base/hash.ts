import { createHash, hash, type Hash } from 'node:crypto';
import { copyBytes, type ByteString } from './bytes.js';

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
const [ZERO, COLON, COMMA] = [0x30, 0x3a, 0x2c];

/** Writes a length, and returns where it ends. */
function putDecimal(buffer: Buffer, at: number, value: number): number {
  let end = at + 1;
  for (let limit = 10; value >= limit; limit *= 10) end++;
  for (let digit = end - 1; digit >= at; digit--, value = (value / 10) | 0)
    buffer[digit] = ZERO + (value % 10);
  return end;
}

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
    if (!this.#fits(bytes.length)) return this.#spill(Buffer.from(field(bytes), 'latin1'));
    const buffer = this.#buffer;
    let at = putDecimal(buffer, this.#length, bytes.length);
    buffer[at++] = COLON;
    // Calling into Node costs as much as copying this many by hand.
    if (bytes.length > 24) at += buffer.write(bytes, at, 'latin1');
    else for (let index = 0; index < bytes.length; index++) buffer[at++] = bytes.charCodeAt(index);
    buffer[at++] = COMMA;
    this.#length = at;
  }

  /** A size or a count. */
  addSize(value: number): void {
    if (value >= 1e9 || !this.#fits(0)) return this.addText(String(value));
    const buffer = this.#buffer;
    // Its length has one digit, which is filled in last.
    const start = this.#length + 2;
    const end = putDecimal(buffer, start, value);
    buffer[start - 2] = ZERO + end - start;
    buffer[start - 1] = COLON;
    buffer[end] = COMMA;
    this.#length = end + 1;
  }

  /** Adds bytes as they are, such as fields that `field` has encoded already. */
  addEncoded(bytes: Buffer, start = 0, end = bytes.length): void {
    if (!this.#fits(end - start)) return this.#spill(bytes.subarray(start, end));
    copyBytes(bytes, start, end, this.#buffer, this.#length);
    this.#length += end - start;
  }

  #fits(length: number): boolean {
    return this.#length + length + LONGEST_FRAME <= BUFFER_SIZE;
  }

  #spill(fields: Uint8Array): void {
    (this.#stream ??= createHash('sha256')).update(this.#buffer.subarray(0, this.#length)).update(fields);
    this.#length = 0;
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
