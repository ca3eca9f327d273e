// The permission bits of a copied file, as far as they are known.

/** Only the bits in `known` count. Git keeps one bit of a file's mode, and the umask decides the others. */
export interface Mode {
  bits: number;
  known: number;
}

export const ALL_BITS = 0o7777;
export const PERMISSION_BITS = 0o777;
export const OWNER_EXECUTES = 0o100;

const CLASSES: Record<string, number> = { u: 0o4700, g: 0o2070, o: 0o1007, a: ALL_BITS };
const PERMISSIONS: Record<string, number> = { r: 0o444, w: 0o222, x: 0o111, s: 0o6000, t: 0o1000 };
const CLAUSE = /^([ugoa]*)((?:[-+=](?:[ugo]|[rwxXst]*))+)$/;
const UNKNOWN: Mode = { bits: 0, known: 0 };

export const fitsMode = (found: number, { bits, known }: Mode): boolean => (found & known) === (bits & known);

export const isOctal = (chmod: string): boolean => /^0*[0-7]{1,4}$/.test(chmod);

const union = (letters: string, table: Record<string, number>): number =>
  [...letters].reduce((bits, letter) => bits | (table[letter] ?? 0), 0);

/** A file that its owner cannot execute is taken to be executable by nobody. */
function isExecutable({ bits, known }: Mode): boolean | undefined {
  if (bits & known & 0o111) return true;
  return known & OWNER_EXECUTES ? false : undefined;
}

/** One action of a symbolic mode, such as the `+rX` of `go+rX`. */
function applyAction(mode: Mode, original: Mode, who: string, operator: string, letters: string): Mode {
  const affected = union(who || 'a', CLASSES);
  const executable = isExecutable(mode) === isExecutable(original) ? isExecutable(mode) : undefined;
  const named = union(executable ? letters.replace('X', 'x') : letters, PERMISSIONS) & affected;
  const decided = operator === '=' ? (affected & PERMISSION_BITS) | named : named;
  // Implementations of chmod differ in these.
  let uncertain = operator === '=' ? affected & ~decided : 0;
  if (/[ugo]/.test(letters)) uncertain |= affected;
  if (letters.includes('X') && (executable === undefined || operator === '-')) uncertain |= affected & 0o111;
  if (letters.includes('t') && !/^a?$/.test(who)) uncertain |= 0o1000;
  if (who === '') uncertain |= decided & 0o022;
  const bits = operator === '-' ? mode.bits & ~named : (mode.bits & ~decided) | named;
  return { bits, known: (mode.known | decided) & ~uncertain };
}

/** A file's mode after `--chmod`, which may be octal or symbolic. */
export function applyChmod(original: Mode, chmod: string): Mode {
  if (isOctal(chmod)) return { bits: parseInt(chmod, 8), known: ALL_BITS };
  let mode = original;
  for (const clause of chmod.split(',')) {
    const [, who = '', actions] = CLAUSE.exec(clause) ?? [];
    if (!actions) return UNKNOWN;
    for (const [, operator, letters] of actions.matchAll(/([-+=])([^-+=]*)/g))
      mode = applyAction(mode, original, who, operator!, letters!);
  }
  return mode;
}
