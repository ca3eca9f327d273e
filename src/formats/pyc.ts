// Reads the header of a .pyc file, CPython's cache of a compiled module.

/** The longest header, that of Python 3.7 and later. */
export const PYC_HEADER_SIZE = 16;

export interface PycHeader {
  /** Tells the version of Python. */
  magic: number;
  /** Where the source file's time is, as 4 bytes. Undefined for a hash-based file, or one of an unknown kind. */
  timeAt?: number;
}

/** Undefined if the bytes do not start like a .pyc file. */
export function readPycHeader(bytes: Buffer): PycHeader | undefined {
  if (bytes.length < PYC_HEADER_SIZE || bytes.readUInt16BE(2) !== 0x0d0a) return undefined;
  const magic = bytes.readUInt16LE(0);
  // Python 2 counts from 20121 and Python 3 from 3000. Python 3.7, at 3392, added a word of flags.
  if (magic >= 20121 || (magic >= 3000 && magic < 3392)) return { magic, timeAt: 4 };
  return { magic, timeAt: magic >= 3392 && bytes.readUInt32LE(4) === 0 ? 8 : undefined };
}
