// Reads the header of a .pyc file, CPython's cache of a compiled module.

/** The longest header, that of Python 3.7 and later. */
export const PYC_HEADER_SIZE = 16;

type MagicRange = [first: number, last: number];

// Only CPython's own numbers. GraalPy, for example, counts from 21000 and has flags where Python 2 has the time.
/** Python 2.3 to 2.7. */
const PYTHON_2: MagicRange = [62011, 62211];
/** Python 3.0 to 3.6. */
const WITHOUT_FLAGS: MagicRange = [3000, 3391];
/** Python 3.7 and later. Each version takes 50 numbers. */
const WITH_FLAGS: MagicRange = [3392, 4999];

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
  const isIn = ([first, last]: MagicRange): boolean => magic >= first && magic <= last;
  if (isIn(PYTHON_2) || isIn(WITHOUT_FLAGS)) return { magic, timeAt: 4 };
  return { magic, timeAt: isIn(WITH_FLAGS) && bytes.readUInt32LE(4) === 0 ? 8 : undefined };
}
