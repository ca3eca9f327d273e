// One 512-byte header block, read as Go's archive/tar reads it.
import { viewOf, type ByteString } from '../../base/bytes.js';
import { DscError } from '../../base/errors.js';
import { NO_RECORDS, type EntryType, type LayerEntry } from './entry.js';

export const BLOCK = 512;

const SPACE = 0x20;
const TYPES = new Map<string, EntryType>([
  ['0', 'file'],
  ['\0', 'file'],
  ['S', 'file'],
  ['1', 'hardlink'],
  ['2', 'symlink'],
  ['3', 'char'],
  ['4', 'block'],
  ['5', 'directory'],
  ['6', 'fifo'],
]);

export function badTar(cause: string): DscError {
  return new DscError('damaged', `not a valid tar archive: ${cause}`);
}

export function isZeros(bytes: Buffer, at: number): boolean {
  return bytes[at] === 0 && bytes.subarray(at, at + BLOCK).every((byte) => byte === 0);
}

function text(bytes: Buffer, start: number, length: number): ByteString {
  let end = start;
  while (end < start + length && bytes[end] !== 0) end++;
  return end === start ? '' : bytes.toString('latin1', start, end);
}

let lastOwner: ByteString = '';

/** Nearly every entry repeats the last name, and making a string is the slow part. */
function ownerName(bytes: Buffer, start: number): ByteString {
  let same = 0;
  while (same < lastOwner.length && bytes[start + same] === lastOwner.charCodeAt(same)) same++;
  return same === lastOwner.length && bytes[start + same] === 0
    ? lastOwner
    : (lastOwner = text(bytes, start, 32));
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
export function hasValidChecksum(bytes: Buffer, at = 0, view = viewOf(bytes)): boolean {
  if (bytes.length < at + BLOCK) return false;
  // Four bytes at a time, in two 16-bit lanes. The checksum's own eight bytes count as spaces.
  let lanes = 8 * SPACE;
  for (let word = 0; word < BLOCK; word += word === 144 ? 12 : 4) {
    const four = view.getInt32(at + word, true);
    lanes = (lanes + (four & 0x00ff00ff) + ((four >>> 8) & 0x00ff00ff)) | 0;
  }
  const sum = (lanes & 0xffff) + (lanes >>> 16);
  const stated = octal(bytes, at + 148, 8);
  return sum === stated || sum - 256 * highBytes(bytes.subarray(at, at + BLOCK)) === stated;
}

function highBytes(block: Buffer): number {
  return block.filter((byte, at) => byte > 127 && (at < 148 || at > 155)).length;
}

function dialectOf(view: DataView, at: number): 'v7' | 'ustar' | 'gnu' {
  if (view.getInt32(at + 257) !== 0x75737461) return 'v7'; // "usta"
  if (view.getInt16(at + 261) === 0x7200) return 'ustar'; // "r\0"
  return view.getInt32(at + 261) === 0x72202000 ? 'gnu' : 'v7'; // "r  \0"
}

function prefixOf(bytes: Buffer, at: number, dialect: 'ustar' | 'gnu'): ByteString {
  if (bytes[at + 345] === 0) return '';
  // star keeps times after a shorter prefix.
  if (dialect === 'ustar')
    return text(bytes, at + 345, bytes.readInt32BE(at + 508) === 0x74617200 ? 131 : 155);
  // GNU keeps times here, but Go before 1.8 wrote a prefix all the same.
  const hasTimes = [at + 345, at + 357].every(
    (time) => bytes[time] === 0 || Math.abs(numeric(bytes, time, 12)) < 2 ** 63,
  );
  const prefix = hasTimes ? '' : text(bytes, at + 345, 155);
  return /[\x80-\xff]/.test(prefix) ? '' : prefix;
}

/** The header as the block at `at` alone states it. `size` is still the stored size, whatever the type. */
export function parseBlock(bytes: Buffer, at: number, view: DataView): LayerEntry {
  if (!hasValidChecksum(bytes, at, view)) throw badTar('a header has a wrong checksum');
  const dialect = dialectOf(view, at);
  const extended = dialect !== 'v7';
  const prefix = extended ? prefixOf(bytes, at, dialect) : '';
  const name = text(bytes, at, 100);
  const typeflag = String.fromCharCode(bytes[at + 156]!);
  const mtime = numeric(bytes, at + 136, 12);
  if (!(Math.abs(mtime) < 2 ** 63)) throw badTar("a header's time is not a usable number");
  return {
    name: prefix ? `${prefix}/${name}` : name,
    type: TYPES.get(typeflag) ?? 'other',
    typeflag,
    mode: integerAt(bytes, at + 100, 8, 'mode') & 0o7777,
    uid: integerAt(bytes, at + 108, 8, 'owner'),
    gid: integerAt(bytes, at + 116, 8, 'group'),
    size: integerAt(bytes, at + 124, 12, 'size'),
    mtime,
    linkTarget: text(bytes, at + 157, 100),
    deviceMajor: extended ? integerAt(bytes, at + 329, 8, 'device number') : 0,
    deviceMinor: extended ? integerAt(bytes, at + 337, 8, 'device number') : 0,
    userName: extended ? ownerName(bytes, at + 265) : '',
    groupName: extended ? ownerName(bytes, at + 297) : '',
    xattrs: NO_RECORDS,
    otherRecords: NO_RECORDS,
    dialect,
    sparse: false,
    offset: 0,
    contentHash: '',
  };
}
