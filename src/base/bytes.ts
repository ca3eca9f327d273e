import { isUtf8 } from 'node:buffer';

/**
 * Bytes stored as a string, one character for each byte. File names need not be UTF-8, and decoding them
 * would make different names equal. Such strings also sort in byte order with `<`.
 */
export type ByteString = string;

const NON_ASCII = /[\u0080-\uffff]/;

/** The UTF-8 bytes of a text. */
export function toByteString(text: string): ByteString {
  return NON_ASCII.test(text) ? Buffer.from(text).toString('latin1') : text;
}

/** Text for people and JSON. A byte that is not part of valid UTF-8 becomes `\xNN`. */
export function toText(bytes: ByteString): string {
  if (!NON_ASCII.test(bytes)) return bytes;
  const buffer = Buffer.from(bytes, 'latin1');
  if (isUtf8(buffer)) return buffer.toString();
  let text = '';
  for (let at = 0; at < buffer.length;) {
    const length = [1, 2, 3, 4].find((count) => isUtf8(buffer.subarray(at, at + count)));
    text += length ? buffer.toString('utf8', at, at + length) : `\\x${buffer.toString('hex', at, at + 1)}`;
    at += length ?? 1;
  }
  return text;
}

/** Orders by code unit, whatever the locale: byte order for a `ByteString`. */
export function byCodeUnit(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** The same bytes, not a copy. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** As `Buffer.copy`, which for a few bytes spends most of its time on making a view. */
export function copyBytes(from: Buffer, start: number, end: number, to: Buffer, at: number): void {
  if (end - start > 128) from.copy(to, at, start, end);
  else while (start < end) to[at++] = from[start++]!;
}

export function viewOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
