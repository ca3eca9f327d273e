import { PYC_HEADER_SIZE, readPycHeader } from '../../formats/pyc.js';
import { binaryReasons } from './binary.js';
import { masked, reason, type Explainer } from './finding.js';

export const explainPyc: Explainer = ({ name, a, b }, { times }) => {
  const [one, two] = [readPycHeader(a), readPycHeader(b)];
  if (!/\.py[co]$/.test(name) || !one || !two) return undefined;
  if (one.magic !== two.magic) return { unexplained: 'compiled by different versions of Python' };
  const at = one.timeAt;
  const time = at === undefined ? [] : [[at, at + 4] as const];
  const rest = { name, a: masked(a, time), b: masked(b, time) };
  // pip compiles some files in a temporary folder, whose name stays in the bytecode.
  const reasons = binaryReasons(rest, times);
  const sameTime = time.every((range) => a.subarray(...range).equals(b.subarray(...range)));
  if (reasons?.every(({ cause }) => cause === 'temp-path'))
    return {
      reasons: sameTime ? reasons : [...reasons, reason('pyc-time', "the source's time in the header")],
    };
  const sameCode = a.subarray(PYC_HEADER_SIZE).equals(b.subarray(PYC_HEADER_SIZE)) && at !== 4;
  return {
    unexplained: sameCode
      ? 'the same bytecode, from a source of another size or hash'
      : 'the bytecode differs',
  };
};
