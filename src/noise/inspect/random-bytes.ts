import { isUtf8 } from 'node:buffer';
import { explainedBy, type Explainer } from './finding.js';

const [SHORTEST, LONGEST] = [16, 4096];

/** A raw key or seed: two short files of one size that are not text and have almost no byte in common. */
export const explainRandomBytes: Explainer = ({ a, b }) => {
  if (a.length !== b.length || a.length < SHORTEST || a.length > LONGEST || isUtf8(a) || isUtf8(b))
    return undefined;
  const same = a.filter((byte, at) => byte === b[at]).length;
  return same <= 2 + a.length / 32 ? explainedBy('random-value', 'bytes that look random') : undefined;
};
