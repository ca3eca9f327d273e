// This folder reads zip files, and so jars and wheels. It gives the place of every byte: a library would show
// only names and contents, and miss a changed mode, launch script or signing block.
import { viewOf, type ByteString } from '../../base/bytes.js';
import type { ByteSource } from '../byte-source.js';
import { Window } from '../window.js';
import {
  CENTRAL,
  IN_ZIP64,
  LOCAL,
  numberAt,
  numberIn,
  offsetField,
  sizeFields,
  sizeFieldsAt,
  type SizeFields,
} from './headers.js';

export interface ZipMember {
  name: ByteString;
  flags: number;
  method: number;
  crc: number;
  storedSize: number;
  size: number;
  /** Where its record starts and ends in `Zip.directory`. */
  recordStart: number;
  recordEnd: number;
  /** Where its local header, its data and whatever comes next (a member or the directory) start in the file. */
  start: number;
  dataStart: number;
  next: number;
}

export interface Zip {
  /** In the order of the central directory. */
  members: ZipMember[];
  directory: Buffer;
  /** The size of what comes before the first member, such as a launch script. */
  prefixSize: number;
  /** What must be added to the stated offsets. It is not 0 where a prefix was simply put in front. */
  shift: number;
  /** All that follows the directory: the end records, the comment and any bytes after it. */
  ending: Buffer;
  /** Where the last end record starts in `ending`. It is 0 unless zip64 records come first. */
  endRecord: number;
}

export const [ENCRYPTED, HAS_DESCRIPTOR] = [1, 8];
export const [STORED, DEFLATED] = [0, 8];
export const END_SIZE = 22;
/** The zip64 end record and its locator. */
export const END_64_SIZE = 76;

const [END_64, LOCATOR_64, DESCRIPTOR] = [0x06064b50, 0x07064b50, 0x08074b50];
const LONGEST_COMMENT = 0xffff;
/** By length: with and without a signature, and with sizes of 4 and of 8 bytes. */
const DESCRIPTORS = new Map([
  [12, sizeFieldsAt(0, 4)],
  [16, sizeFieldsAt(4, 4)],
  [20, sizeFieldsAt(0, 8)],
  [24, sizeFieldsAt(4, 8)],
]);

type End = Pick<Zip, 'ending' | 'endRecord' | 'shift'> & { start: number; size: number };

/** Finds the central directory from the last end record. */
function readEnd(source: ByteSource): End | undefined {
  const from = Math.max(0, source.size - END_SIZE - LONGEST_COMMENT - END_64_SIZE);
  const tail = source.read(from, source.size - from);
  const at = tail.length < END_SIZE ? -1 : tail.lastIndexOf('PK\x05\x06', -END_SIZE, 'latin1');
  if (at < 0 || tail.length - at > END_SIZE + LONGEST_COMMENT || tail.readUInt32LE(at + 4) !== 0)
    return undefined;
  const endRecord = at >= END_64_SIZE && tail.readUInt32LE(at - 20) === LOCATOR_64 ? END_64_SIZE : 0;
  const ending = tail.subarray(at - endRecord);
  if (endRecord > 0 && ending.readUInt32LE(0) !== END_64) return undefined;
  const size = numberAt(ending, endRecord > 0 ? [40, 8] : [12, 4]);
  const offset = numberAt(ending, endRecord > 0 ? [48, 8] : [16, 4]);
  const start = source.size - ending.length - size;
  return start < offset ? undefined : { ending, endRecord, shift: start - offset, start, size };
}

/** Takes the sizes and the offset from the record's zip64 field, where it points to that. False if it has none. */
function widen(member: ZipMember, record: Buffer): boolean {
  const [sizes, offset] = [sizeFields(record, CENTRAL), offsetField(record)];
  if (!sizes || !offset) return false;
  member.storedSize = numberAt(record, sizes[1]);
  member.size = numberAt(record, sizes[2]);
  member.start = numberAt(record, offset);
  return true;
}

/** The record at `at` of the central directory. `start` is still the offset as it is stated. */
function readRecord(directory: Buffer, view: DataView, at: number): ZipMember | undefined {
  if (at + CENTRAL.size > directory.length || view.getUint32(at, true) !== CENTRAL.signature)
    return undefined;
  const nameEnd = at + CENTRAL.size + view.getUint16(at + 28, true);
  const recordEnd = nameEnd + view.getUint16(at + 30, true) + view.getUint16(at + 32, true);
  if (recordEnd > directory.length) return undefined;
  const member = {
    name: directory.toString('latin1', at + CENTRAL.size, nameEnd),
    flags: view.getUint16(at + 8, true),
    method: view.getUint16(at + 10, true),
    crc: view.getUint32(at + 16, true),
    storedSize: view.getUint32(at + 20, true),
    size: view.getUint32(at + 24, true),
    recordStart: at,
    recordEnd,
    start: view.getUint32(at + 42, true),
    dataStart: 0,
    next: 0,
  };
  const isWide = member.storedSize === IN_ZIP64 || member.size === IN_ZIP64 || member.start === IN_ZIP64;
  return !isWide || widen(member, directory.subarray(at, recordEnd)) ? member : undefined;
}

/** Sets where the data starts. False unless there is a local header with the member's name. */
function findData(member: ZipMember, window: Window, directory: Buffer): boolean {
  const { start, recordStart } = member;
  const { length } = member.name;
  if (start + LOCAL.size + length > window.source.size) return false;
  const at = window.seek(start, LOCAL.size + length);
  const { bytes, view } = window;
  if (view.getUint32(at, true) !== LOCAL.signature || view.getUint16(at + 26, true) !== length) return false;
  const own = at + LOCAL.size;
  const stated = recordStart + CENTRAL.size;
  for (let byte = 0; byte < length; byte++) if (bytes[own + byte] !== directory[stated + byte]) return false;
  member.dataStart = start + LOCAL.size + length + view.getUint16(at + 28, true);
  return true;
}

/**
 * Undefined if the bytes are not a zip file, or if its members overlap. `checkDirectory` gets the size of the
 * central directory before that is loaded, and may throw.
 */
export function readZip(source: ByteSource, checkDirectory?: (size: number) => void): Zip | undefined {
  const end = readEnd(source);
  if (!end) return undefined;
  const { ending, endRecord, shift } = end;
  checkDirectory?.(end.size);
  const directory = source.read(end.start, end.size);
  const view = viewOf(directory);
  const window = new Window(source);
  const members: ZipMember[] = [];
  for (let at = 0, covered = 0; at < directory.length;) {
    const member = readRecord(directory, view, at);
    if (!member) return undefined;
    member.start += shift;
    if (!findData(member, window, directory)) return undefined;
    // Members that overlap would make the work quadratic.
    if ((covered += member.dataStart + member.storedSize - member.start) > end.start) return undefined;
    members.push(member);
    at = member.recordEnd;
  }
  let next = end.start;
  for (const member of members.toSorted((a, b) => b.start - a.start)) {
    if (member.dataStart + member.storedSize > next) return undefined;
    member.next = next;
    next = member.start;
  }
  return { members, directory, prefixSize: next, shift, ending, endRecord };
}

export const recordOf = ({ directory }: Zip, member: ZipMember): Buffer =>
  directory.subarray(member.recordStart, member.recordEnd);

/** The size of what is between a member's data and what comes next. */
export const gapSize = ({ dataStart, storedSize, next }: ZipMember): number => next - dataStart - storedSize;

/**
 * The places of the CRC and the two sizes in the gap after a member's data. Undefined unless the gap is a data
 * descriptor that repeats the directory, and nothing more.
 */
export function descriptorFields(window: Window, member: ZipMember): SizeFields | undefined {
  const fields = DESCRIPTORS.get(gapSize(member));
  if (!fields || !(member.flags & HAS_DESCRIPTOR)) return undefined;
  const at = window.seek(member.dataStart + member.storedSize, gapSize(member));
  const { view } = window;
  const hasSignature = fields[0][0] > 0;
  const repeats =
    (!hasSignature || view.getUint32(at, true) === DESCRIPTOR) &&
    numberIn(view, at, fields[0]) === member.crc &&
    numberIn(view, at, fields[1]) === member.storedSize &&
    numberIn(view, at, fields[2]) === member.size;
  return repeats ? fields : undefined;
}
