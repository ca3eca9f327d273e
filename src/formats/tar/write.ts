// Writes ustar header blocks. The bytes are part of normalize's output, so they must never change.
import { BLOCK } from './block.js';

export interface HeaderFields {
  /** Both names are ASCII, of up to 100 bytes. */
  name: string;
  linkTarget?: string;
  typeflag: string;
  mode: number;
  uid?: number;
  gid?: number;
  size?: number;
  deviceMajor?: number;
  deviceMinor?: number;
}

export const END_OF_ARCHIVE = Buffer.alloc(2 * BLOCK);

/** Whether an owner, a group or a device number fits into the six digits that it gets. */
export const fitsAField = (value: number): boolean => value >= 0 && value < 8 ** 6;

export const paddingFor = (size: number): Buffer => END_OF_ARCHIVE.subarray(0, -size & (BLOCK - 1));

const [SPACE, ZERO] = [0x20, 0x30];
const MAGIC = 'ustar\x0000';

// Each of these returns the sum of the bytes that it wrote, for the checksum.

function putText(block: Buffer, start: number, text: string): number {
  let sum = 0;
  for (let at = 0; at < text.length; at++) sum += block[start + at] = text.charCodeAt(at);
  return sum;
}

function putOctal(block: Buffer, start: number, digits: number, value: number): number {
  let sum = (block[start + digits] = SPACE);
  for (let at = start + digits - 1; at >= start; at--, value = Math.floor(value / 8))
    sum += block[at] = ZERO + (value & 7);
  return sum;
}

/** From 8 GiB on, it is in base 256. */
function putSize(block: Buffer, start: number, size: number): number {
  if (size < 8 ** 11) return putOctal(block, start, 11, size);
  block[start] = 0x80;
  block.writeBigUInt64BE(BigInt(size), start + 4);
  return block.subarray(start, start + 12).reduce((sum, byte) => sum + byte);
}

export function headerBlock(fields: HeaderFields, time: number): Buffer {
  const block = Buffer.allocUnsafe(BLOCK).fill(0);
  const sum =
    putText(block, 0, fields.name) +
    putOctal(block, 100, 6, fields.mode) +
    putOctal(block, 108, 6, fields.uid ?? 0) +
    putOctal(block, 116, 6, fields.gid ?? 0) +
    putSize(block, 124, fields.size ?? 0) +
    putOctal(block, 136, 11, time) +
    putText(block, 156, fields.typeflag) +
    putText(block, 157, fields.linkTarget ?? '') +
    putText(block, 257, MAGIC) +
    putOctal(block, 329, 6, fields.deviceMajor ?? 0) +
    putOctal(block, 337, 6, fields.deviceMinor ?? 0);
  // The checksum's own eight bytes count as spaces.
  putOctal(block, 148, 6, sum + 8 * SPACE);
  return block;
}
