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

const FLUSH_AT = 1 << 16;

/** `H(domain, fields...)` of SPEC.md: SHA-256 over netstrings, of which the first names the domain. */
export class FieldHash {
  #pending: ByteString;
  #stream: Hash | undefined;

  constructor(domain: string) {
    this.#pending = field(`dsc1/${domain}`);
  }

  add(...values: (ByteString | number)[]): this {
    for (const value of values) this.addEncoded(field(value));
    return this;
  }

  /** Adds fields that `field` has encoded already. */
  addEncoded(fields: ByteString): this {
    this.#pending += fields;
    if (this.#pending.length >= FLUSH_AT) {
      (this.#stream ??= createHash('sha256')).update(this.#pending, 'latin1');
      this.#pending = '';
    }
    return this;
  }

  hex(): string {
    const rest = Buffer.from(this.#pending, 'latin1');
    return this.#stream ? this.#stream.update(rest).digest('hex') : sha256(rest);
  }
}
