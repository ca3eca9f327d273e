import { PYC_HEADER_SIZE, readPycHeader } from '../../formats/pyc.js';
import { masked, proved, type Prover } from './finding.js';

export const provePyc: Prover = ({ name, a, b }) => {
  const [one, two] = [readPycHeader(a), readPycHeader(b)];
  if (!/\.py[co]$/.test(name) || !one || !two) return undefined;
  if (one.magic !== two.magic) return { unexplained: 'compiled by different versions of Python' };
  const at = one.timeAt;
  if (at !== undefined && masked(a, [[at, at + 4]]).equals(masked(b, [[at, at + 4]])))
    return proved('pyc-time', "the source's time in the header");
  const sameCode = a.subarray(PYC_HEADER_SIZE).equals(b.subarray(PYC_HEADER_SIZE)) && at !== 4;
  return {
    unexplained: sameCode
      ? 'the same bytecode, from a source of another size or hash'
      : 'the bytecode differs',
  };
};
