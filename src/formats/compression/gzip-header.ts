import { crc32 } from 'node:zlib';

export const [HAS_CRC, HAS_EXTRA, HAS_NAME, HAS_COMMENT] = [2, 4, 8, 16];
/** Where the header has its time, as 4 bytes. */
export const GZIP_TIME_AT = 4;
/** Of a header without optional fields. */
export const GZIP_HEADER_SIZE = 10;
/** The CRC and the size that follow the compressed data. */
export const GZIP_TRAILER_SIZE = 8;

export interface GzipHeader {
  flags: number;
  time: number;
  /** The compressor's hint at its level. */
  effort: number;
  system: number;
  extra: string;
  name?: string;
  comment: string;
  /** Where the compressed data starts. */
  size: number;
}

/** The header of the gzip member that the bytes start with. Undefined if there is none, or its CRC is wrong. */
export function readGzipHeader(bytes: Buffer): GzipHeader | undefined {
  if (bytes.length < 18 || bytes.readUIntBE(0, 3) !== 0x1f8b08) return undefined;
  const flags = bytes[3]!;
  let size = GZIP_HEADER_SIZE;
  const take = (length: number): string => bytes.toString('latin1', size, (size += length));
  const word = (): string => take((bytes.indexOf(0, size) + 1 || size + bytes.length) - size);
  const extra = flags & HAS_EXTRA ? take(2 + bytes.readUInt16LE(size)) : '';
  const name = flags & HAS_NAME ? word() : undefined;
  const comment = flags & HAS_COMMENT ? word() : '';
  if (size + GZIP_TRAILER_SIZE > bytes.length) return undefined;
  if (flags & HAS_CRC) {
    if (bytes.readUInt16LE(size) !== crc32(bytes.subarray(0, size)) % 0x10000) return undefined;
    size += 2;
  }
  const time = bytes.readUInt32LE(GZIP_TIME_AT);
  return { flags, time, effort: bytes[8]!, system: bytes[9]!, extra, name, comment, size };
}
