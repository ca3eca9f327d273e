// The fields of a member's two headers: the local one before its data, and its record in the central directory.

/** The place of a little-endian number. */
export type Field = readonly [at: number, width: 4 | 8];

export type SizeFields = readonly [crc: Field, storedSize: Field, size: Field];

/** Of three numbers that follow each other. A jar has many members, so the usual places are made only once. */
export const sizeFieldsAt = (at: number, width: 4 | 8): SizeFields => [
  [at, 4],
  [at + 4, width],
  [at + 4 + width, width],
];

export interface HeaderKind {
  signature: number;
  /** Of the fixed part, which the name follows. */
  size: number;
  /** Where the DOS time is. The CRC, both sizes and the lengths of name and extra fields follow it. */
  time: number;
  /** The places of those three numbers, unless they are in a zip64 field. */
  sizes: SizeFields;
}

export const LOCAL: HeaderKind = { signature: 0x04034b50, size: 30, time: 10, sizes: sizeFieldsAt(14, 4) };
export const CENTRAL: HeaderKind = { signature: 0x02014b50, size: 46, time: 12, sizes: sizeFieldsAt(16, 4) };
export const OFFSET: Field = [42, 4];

export interface ExtraField {
  id: number;
  /** Where its data starts and ends in the header. */
  start: number;
  end: number;
}

export const ZIP64_EXTRA = 0x0001;
/** Stands for a number that is in the zip64 field or record. */
export const IN_ZIP64 = 0xffffffff;
const [NTFS_EXTRA, PKWARE_UNIX_EXTRA, TIMESTAMP_EXTRA, OLD_UNIX_EXTRA] = [0x000a, 0x000d, 0x5455, 0x5855];
/** Attribute 1, of 24 bytes. */
const NTFS_TIMES = 0x00180001;

export function numberAt(bytes: Buffer, field: Field): number {
  return field[1] === 4 ? bytes.readUInt32LE(field[0]) : Number(bytes.readBigUInt64LE(field[0]));
}

/** As `numberAt`, and faster, for a header that starts at `start`. */
export function numberIn(view: DataView, start: number, field: Field): number {
  const low = view.getUint32(start + field[0], true);
  return field[1] === 4 ? low : low + 2 ** 32 * view.getUint32(start + field[0] + 4, true);
}

export function extraRange(header: Buffer, kind: HeaderKind): [start: number, end: number] {
  const start = kind.size + header.readUInt16LE(kind.time + 16);
  return [start, start + header.readUInt16LE(kind.time + 18)];
}

/** The list ends before a field that does not fit. */
export function extraFields(header: Buffer, kind: HeaderKind): ExtraField[] {
  const fields: ExtraField[] = [];
  const [first, last] = extraRange(header, kind);
  for (let at = first; at + 4 <= last;) {
    const end = at + 4 + header.readUInt16LE(at + 2);
    if (end > last) break;
    fields.push({ id: header.readUInt16LE(at), start: at + 4, end });
    at = end;
  }
  return fields;
}

/** `field`, or its place in the zip64 field. That lists the size, the stored size and the offset. */
function widened(header: Buffer, kind: HeaderKind, field: Field): Field | undefined {
  const at = field[0];
  if (header.readUInt32LE(at) !== IN_ZIP64) return field;
  const order = [kind.time + 12, kind.time + 8, at];
  const before = order.slice(0, order.indexOf(at)).filter((one) => header.readUInt32LE(one) === IN_ZIP64);
  const zip64 = extraFields(header, kind).find(({ id }) => id === ZIP64_EXTRA);
  const place = (zip64?.start ?? 0) + 8 * before.length;
  return zip64 && place + 8 <= zip64.end ? [place, 8] : undefined;
}

/** Undefined if the header points to a zip64 field that it does not have. */
export function sizeFields(header: Buffer, kind: HeaderKind): SizeFields | undefined {
  const { sizes } = kind;
  const storedSize = widened(header, kind, sizes[1]);
  const size = widened(header, kind, sizes[2]);
  if (storedSize === sizes[1] && size === sizes[2]) return sizes;
  return storedSize && size && [sizes[0], storedSize, size];
}

/** Where a record of the central directory states the offset of the local header. */
export const offsetField = (record: Buffer): Field | undefined => widened(record, CENTRAL, OFFSET);

function timesIn(header: Buffer, { id, start, end }: ExtraField): Field[] {
  const length = end - start;
  const fields = (width: 4 | 8, ...offsets: number[]): Field[] => offsets.map((at) => [start + at, width]);
  if (id === TIMESTAMP_EXTRA && length > 0) {
    // A flag for each of three times. The central record repeats the flags, but keeps only the first time.
    const flagged = [1, 2, 4].filter((flag) => header[start]! & flag).length;
    return fields(4, ...[1, 5, 9].slice(0, Math.min(flagged, (length - 1) >> 2)));
  }
  if ((id === OLD_UNIX_EXTRA || id === PKWARE_UNIX_EXTRA) && length >= 8) return fields(4, 0, 4);
  if (id === NTFS_EXTRA && length >= 32 && header.readUInt32LE(start + 4) === NTFS_TIMES)
    return fields(8, 8, 16, 24);
  return [];
}

/** The times in a header's extra fields: Unix times of 4 bytes, and Windows times of 8. */
export function extraTimes(header: Buffer, kind: HeaderKind): Field[] {
  return extraFields(header, kind).flatMap((field) => timesIn(header, field));
}

/** A header's DOS time in seconds since 1970, read as UTC: zip has no time zones, and build containers rarely do. */
export function dosTime(header: Buffer, kind: HeaderKind): number {
  const [time, date] = [header.readUInt16LE(kind.time), header.readUInt16LE(kind.time + 2)];
  const day = Date.UTC(1980 + (date >> 9), ((date >> 5) & 15) - 1, date & 31) / 1000;
  return day + (time >> 11) * 3600 + ((time >> 5) & 63) * 60 + (time & 31) * 2;
}

/** The nearest time that all the time fields of a zip file can store: an even second from 1980 to 2038. */
export function zipTime(seconds: number): number {
  const inRange = Math.min(Math.max(seconds, Date.UTC(1980, 0) / 1000), 2 ** 31 - 1);
  return inRange - (inRange % 2);
}

/** Sets every time in the header that starts at `start`. */
export type TimeSetter = (bytes: Buffer, kind: HeaderKind, start?: number) => void;

/** `seconds` must be a `zipTime`. */
export function timeSetter(seconds: number): TimeSetter {
  const date = new Date(seconds * 1000);
  const day = ((date.getUTCFullYear() - 1980) << 9) | ((date.getUTCMonth() + 1) << 5) | date.getUTCDate();
  const clock = (date.getUTCHours() << 11) | (date.getUTCMinutes() << 5) | (date.getUTCSeconds() >> 1);
  const windowsTime = BigInt(seconds - Date.UTC(1601, 0) / 1000) * 10_000_000n;
  return (bytes, kind, start = 0) => {
    const time = start + kind.time;
    bytes[time] = clock;
    bytes[time + 1] = clock >> 8;
    bytes[time + 2] = day;
    bytes[time + 3] = day >> 8;
    const hasExtras = bytes[time + 18] !== 0 || bytes[time + 19] !== 0;
    if (!hasExtras) return;
    const header = start === 0 ? bytes : bytes.subarray(start);
    for (const [at, width] of extraTimes(header, kind)) {
      if (width === 4) header.writeUInt32LE(seconds, at);
      else header.writeBigUInt64LE(windowsTime, at);
    }
  };
}
