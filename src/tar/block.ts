// One 512-byte header block, read as Go's archive/tar reads it.
import type { ByteString } from '../base/bytes.js';
import { DscError } from '../base/errors.js';
import { NO_RECORDS, type EntryType, type LayerEntry } from './entry.js';

export const BLOCK = 512;

const SPACE = 0x20;
const TYPES: Record<string, EntryType> = {
  '\0': 'file',
  0: 'file',
  S: 'file',
  1: 'hardlink',
  2: 'symlink',
  3: 'char',
  4: 'block',
  5: 'directory',
  6: 'fifo',
};

export function badTar(cause: string): DscError {
  return new DscError('damaged', `not a valid tar archive: ${cause}`);
}

export function isZeros(bytes: Buffer): boolean {
  return bytes[0] === 0 && bytes.every((byte) => byte === 0);
}

function text(block: Buffer, start: number, length: number): ByteString {
  let end = start;
  while (end < start + length && block[end] !== 0) end++;
  return end === start ? '' : block.toString('latin1', start, end);
}

function octal(block: Buffer, start: number, length: number): number {
  let end = start + length;
  while (start < end && (block[start] === SPACE || block[start] === 0)) start++;
  while (start < end && (block[end - 1] === SPACE || block[end - 1] === 0)) end--;
  let value = 0;
  for (; start < end && block[start] !== 0; start++) {
    const digit = block[start]! - 0x30;
    if (digit < 0 || digit > 7) return NaN;
    value = value * 8 + digit;
  }
  return value;
}

/** Octal, or two's complement in base 256 where the top bit is set. NaN if it is neither. */
function numeric(block: Buffer, start: number, length: number): number {
  const first = block[start]!;
  if (first < 0x80) return octal(block, start, length);
  const flip = first & 0x40 ? 0xff : 0;
  let value = (first ^ flip) & 0x7f;
  for (let at = start + 1; at < start + length; at++) value = value * 256 + (block[at]! ^ flip);
  return flip ? -value - 1 : value;
}

export function integerAt(block: Buffer, start: number, length: number, what: string): number {
  const value = numeric(block, start, length);
  if (!Number.isSafeInteger(value)) throw badTar(`a header's ${what} is not a usable number`);
  return value;
}

/** Old writers summed signed bytes, so both sums pass. */
export function hasValidChecksum(block: Buffer): boolean {
  if (block.length < BLOCK) return false;
  let sum = 8 * SPACE;
  for (let at = 0; at < 148; at++) sum += block[at]!;
  for (let at = 156; at < BLOCK; at++) sum += block[at]!;
  const stated = octal(block, 148, 8);
  if (sum === stated) return true;
  return (
    sum - 256 * block.subarray(0, BLOCK).filter((byte, at) => byte > 127 && (at < 148 || at > 155)).length ===
    stated
  );
}

function dialectOf(block: Buffer): 'v7' | 'ustar' | 'gnu' {
  if (block.readUInt32BE(257) !== 0x75737461) return 'v7'; // "usta"
  if (block.readUInt16BE(261) === 0x7200) return 'ustar'; // "r\0"
  return block.readUInt32BE(261) === 0x72202000 ? 'gnu' : 'v7'; // "r  \0"
}

function prefixOf(block: Buffer, dialect: 'ustar' | 'gnu'): ByteString {
  if (block[345] === 0 && dialect === 'ustar') return '';
  // star keeps times after a shorter prefix.
  if (dialect === 'ustar') return text(block, 345, block.readUInt32BE(508) === 0x74617200 ? 131 : 155);
  // GNU keeps times here, but Go before 1.8 wrote a prefix all the same.
  const holdsTimes = [345, 357].every((at) => block[at] === 0 || Math.abs(numeric(block, at, 12)) < 2 ** 63);
  const prefix = holdsTimes ? '' : text(block, 345, 155);
  return /[\x80-\xff]/.test(prefix) ? '' : prefix;
}

/** The header as the block alone states it. `size` is still the stored size, whatever the type. */
export function parseBlock(block: Buffer): LayerEntry {
  if (!hasValidChecksum(block)) throw badTar('a header has a wrong checksum');
  const dialect = dialectOf(block);
  const extended = dialect !== 'v7';
  const prefix = extended ? prefixOf(block, dialect) : '';
  const name = text(block, 0, 100);
  const typeflag = String.fromCharCode(block[156]!);
  const mtime = numeric(block, 136, 12);
  if (!(Math.abs(mtime) < 2 ** 63)) throw badTar("a header's time is not a usable number");
  return {
    name: prefix ? `${prefix}/${name}` : name,
    type: TYPES[typeflag] ?? 'other',
    typeflag,
    mode: integerAt(block, 100, 8, 'mode') & 0o7777,
    uid: integerAt(block, 108, 8, 'owner'),
    gid: integerAt(block, 116, 8, 'group'),
    size: integerAt(block, 124, 12, 'size'),
    mtime,
    linkTarget: text(block, 157, 100),
    deviceMajor: extended ? integerAt(block, 329, 8, 'device number') : 0,
    deviceMinor: extended ? integerAt(block, 337, 8, 'device number') : 0,
    userName: extended ? text(block, 265, 32) : '',
    groupName: extended ? text(block, 297, 32) : '',
    xattrs: NO_RECORDS,
    otherRecords: NO_RECORDS,
    dialect,
    sparse: false,
    offset: 0,
    contentHash: '',
  };
}
