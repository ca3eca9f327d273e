// Whether a zip file is plain enough for its times to be ignored, and whether the order of its members matters.
import { isUtf8 } from 'node:buffer';
import type { ByteSource } from '../../formats/byte-source.js';
import { CENTRAL, extraFields, IN_ZIP64, numberAt, type Field } from '../../formats/zip/headers.js';
import { ENCRYPTED, recordOf, type Zip, type ZipMember } from '../../formats/zip/read.js';
import { sortByPath } from './member-order.js';

const UTF8_NAME = 0x800;
const UNICODE_PATH_EXTRA = 0x7075;
const [FILE_TYPE, SYMLINK] = [0o170000, 0o120000];
const APK_SIGNATURE = 'APK Sig Block 42';
/** From this size on, writers add zip64 fields to members by their offset. */
const LARGE_ZIP = 2 ** 31;

/** A reader that streams finds these only at the start. */
const READ_FIRST = /^(?:mimetype|META-INF\/(?:MANIFEST\.MF|[^/]+\.(?:SF|RSA|DSA|EC)|SIG-[^/]+)?)$/i;
/** Spring Boot and servlet containers build their class path in the order of these. */
const ON_CLASS_PATH = /\.(?:jar|zip)$|^(?:BOOT|WEB)-INF\/classes\/$/i;

export const isDirectory = ({ name }: ZipMember): boolean => name.endsWith('/');

export const isSymlink = (zip: Zip, { recordStart }: ZipMember): boolean =>
  (zip.directory.readUInt16LE(recordStart + 40) & FILE_TYPE) === SYMLINK;

/** The places in the end records that state an offset, each with its distance from the start of the directory. */
export function endOffsets({ ending, endRecord, directory }: Zip): [Field, distance: number][] {
  const places: [Field, number][] = [];
  if (ending.readUInt32LE(endRecord + 16) !== IN_ZIP64) places.push([[endRecord + 16, 4], 0]);
  if (endRecord > 0) places.push([[48, 8], 0], [[64, 8], directory.length]);
  return places;
}

/** False if programs could see different members, or if a password or signature depends on the times. */
export function isPlainZip(source: ByteSource, zip: Zip): boolean {
  const { members, ending, endRecord, directory, shift } = zip;
  const directoryStart = source.size - ending.length - directory.length;
  const count = ending.readUInt16LE(endRecord + 10);
  const countIsRight =
    endRecord > 0
      ? numberAt(ending, [32, 8]) === members.length && (count === members.length || count === 0xffff)
      : count === members.length % 0x10000;
  return (
    members.length > 0 &&
    countIsRight &&
    members.every(
      ({ flags, next }, at) => !(flags & ENCRYPTED) && next === (members[at + 1]?.start ?? directoryStart),
    ) &&
    endOffsets(zip).every(
      ([field, distance]) => numberAt(ending, field) === directoryStart + distance - shift,
    ) &&
    source.read(directoryStart - APK_SIGNATURE.length, APK_SIGNATURE.length).toString('latin1') !==
      APK_SIGNATURE
  );
}

/** Whether every program takes the name to mean the same text. */
function hasOneName(zip: Zip, member: ZipMember): boolean {
  const { name, flags, recordStart, recordEnd } = member;
  if (/[\x80-\xff]/.test(name) && !(flags & UTF8_NAME && isUtf8(Buffer.from(name, 'latin1')))) return false;
  const hasExtras = recordEnd - recordStart > CENTRAL.size + name.length;
  return (
    !hasExtras || !extraFields(recordOf(zip, member), CENTRAL).some(({ id }) => id === UNICODE_PATH_EXTRA)
  );
}

/** The members in an order that keeps all that can matter of the stored order, and nothing else of it. */
export function zipOrder(source: ByteSource, zip: Zip): ZipMember[] {
  const { members } = zip;
  if (source.size >= LARGE_ZIP || !members.every((member) => hasOneName(zip, member))) return members;
  const sorted = sortByPath(members, (member) => isDirectory(member) && !isSymlink(zip, member));
  const leading = members.findIndex(({ name }) => !READ_FIRST.test(name));
  if (!sorted || leading < 0) return members;
  const inStoredOrder = members.filter(({ name }) => READ_FIRST.test(name) || ON_CLASS_PATH.test(name));
  const starts = new Set(inStoredOrder.map(({ start }) => start));
  const others = sorted.filter(({ start }) => !starts.has(start));
  return members.slice(0, leading).concat(others, inStoredOrder.slice(leading));
}
