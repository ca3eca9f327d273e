import type { CauseId } from '../causes.js';

const USUAL = [0o000, 0o002, 0o022];
const STRICT = [...USUAL, 0o007, 0o027, 0o077];

/** Whether two umasks make these modes of what a program asks for: 0666 for data, 0777 for the rest. */
export function umaskCause(a: number, b: number): CauseId | undefined {
  if ((a ^ b) & 0o7700) return undefined;
  const asked = a & 0o100 ? 0o777 : 0o666;
  const madeBy = (umasks: number[]): boolean =>
    [a, b].every((mode) => umasks.some((umask) => (asked & ~umask) === (mode & 0o777)));
  // A chmod on purpose looks like a strict umask, so that is no proof.
  return madeBy(USUAL) ? 'umask' : madeBy(STRICT) ? 'strict-umask' : undefined;
}
