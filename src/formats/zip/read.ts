// This folder reads zip files, and so jars and wheels. It gives the place of every byte: a library would show
// only names and contents, and miss a changed mode, launch script or signing block.
import type { ByteString } from '../../base/bytes.js';
import type { ByteSource } from '../byte-source.js';
import {
  CENTRAL,
  LOCAL,
  numberAt,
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

function readMember(source: ByteSource, directory: Buffer, at: number, shift: number): ZipMember | undefined {
  if (at + CENTRAL.size > directory.length || directory.readUInt32LE(at) !== CENTRAL.signature)
    return undefined;
  const nameEnd = at + CENTRAL.size + directory.readUInt16LE(at + 28);
  const recordEnd = nameEnd + directory.readUInt16LE(at + 30) + directory.readUInt16LE(at + 32);
  if (recordEnd > directory.length) return undefined;
  const record = directory.subarray(at, recordEnd);
  const sizes = sizeFields(record, CENTRAL);
  const offset = offsetField(record);
  if (!sizes || !offset) return undefined;

  const name = directory.toString('latin1', at + CENTRAL.size, nameEnd);
  const start = numberAt(record, offset) + shift;
  if (start + LOCAL.size + name.length > source.size) return undefined;
  const local = source.read(start, LOCAL.size + name.length);
  if (local.readUInt32LE(0) !== LOCAL.signature || local.readUInt16LE(26) !== name.length) return undefined;
  for (let byte = 0; byte < name.length; byte++)
    if (local[LOCAL.size + byte] !== record[CENTRAL.size + byte]) return undefined;
  return {
    name,
    flags: record.readUInt16LE(8),
    method: record.readUInt16LE(10),
    crc: numberAt(record, sizes[0]),
    storedSize: numberAt(record, sizes[1]),
    size: numberAt(record, sizes[2]),
    recordStart: at,
    recordEnd,
    start,
    dataStart: start + local.length + local.readUInt16LE(28),
    next: 0,
  };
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
  const members: ZipMember[] = [];
  for (let at = 0, covered = 0; at < directory.length;) {
    const member = readMember(source, directory, at, shift);
    // Members that overlap would make the work quadratic.
    if (!member || (covered += member.dataStart + member.storedSize - member.start) > end.start)
      return undefined;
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

export const localHeaderOf = (source: ByteSource, { start, dataStart }: ZipMember): Buffer =>
  source.read(start, dataStart - start);

/**
 * The places of the CRC and the two sizes in `gap`, the bytes between a member's data and what comes next.
 * Undefined unless the gap is a data descriptor that repeats the directory, and nothing more.
 */
export function descriptorFields(gap: Buffer, member: ZipMember): SizeFields | undefined {
  const fields = DESCRIPTORS.get(gap.length);
  if (!fields || !(member.flags & HAS_DESCRIPTOR)) return undefined;
  const hasSignature = fields[0][0] > 0;
  const repeats =
    (!hasSignature || gap.readUInt32LE(0) === DESCRIPTOR) &&
    numberAt(gap, fields[0]) === member.crc &&
    numberAt(gap, fields[1]) === member.storedSize &&
    numberAt(gap, fields[2]) === member.size;
  return repeats ? fields : undefined;
}
