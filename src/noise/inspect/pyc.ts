import { masked, proved, type Prover } from './finding.js';

const HEADER = 16;

/** Where CPython keeps the source's time. Undefined for a hash-based file, or one of an unknown kind. */
function timeOffset(bytes: Buffer): number | undefined {
  const magic = bytes.readUInt16LE(0);
  // Python 2 counts from 20121 and Python 3 from 3000. With 3392, in Python 3.7, came a word of flags.
  if (magic >= 20121 || (magic >= 3000 && magic < 3392)) return 4;
  return magic >= 3392 && bytes.readUInt32LE(4) === 0 ? 8 : undefined;
}

export const provePyc: Prover = ({ name, a, b }) => {
  const isPyc = (bytes: Buffer): boolean => bytes.length >= HEADER && bytes.readUInt16BE(2) === 0x0d0a;
  if (!/\.py[co]$/.test(name) || !isPyc(a) || !isPyc(b)) return undefined;
  if (a.readUInt16LE(0) !== b.readUInt16LE(0))
    return { unexplained: 'compiled by different versions of Python' };
  const at = timeOffset(a);
  if (at !== undefined && masked(a, [[at, at + 4]]).equals(masked(b, [[at, at + 4]])))
    return proved('pyc-time', "the source's time in the header");
  const sameCode = a.subarray(HEADER).equals(b.subarray(HEADER)) && at !== 4;
  return {
    unexplained: sameCode
      ? 'the same bytecode, from a source of another size or hash'
      : 'the bytecode differs',
  };
};
