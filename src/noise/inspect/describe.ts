// Describes the first difference between two versions, for when no cause explains it.
import { toText } from '../../base/bytes.js';
import { count } from '../../base/words.js';
import { isSecret } from '../recognize.js';
import { firstDifference, type Versions } from './finding.js';

const BEFORE = 20;
const AFTER = 28;

/** The printable bytes around an offset. */
function around(bytes: Buffer, at: number, printable: (byte: number) => boolean): string {
  let [start, end] = [at, at];
  while (start > 0 && at - start < BEFORE && printable(bytes[start - 1]!)) start--;
  while (end < bytes.length && end - at < AFTER && printable(bytes[end]!)) end++;
  const cut = (offset: number): string => (offset in bytes && printable(bytes[offset]!) ? '...' : '');
  return `${cut(start - 1)}${toText(bytes.toString('latin1', start, end))}${cut(end)}`;
}

/** Both sides' words where two texts first differ. Undefined where these are not to be shown, or show nothing. */
export function firstPair(a: Buffer, b: Buffer, name = ''): string | undefined {
  const at = firstDifference(a, b);
  const [one, two] = [a, b].map((bytes) => around(bytes, at, (byte) => byte !== 0x0a));
  return one === two || isSecret(name, a) || isSecret(name, b) ? undefined : `"${one}" -> "${two}"`;
}

export function describeText({ name, a, b }: Versions): string {
  let line = 1;
  for (let at = firstDifference(a, b) - 1; at >= 0; at--) if (a[at] === 0x0a) line++;
  const pair = firstPair(a, b, name);
  return `content differs from line ${line}${pair ? `: ${pair}` : ''}`;
}

/** The readable text around an offset in both versions of a binary file, where there is some. */
export function printablePair({ name, a, b }: Versions, at: number): string | undefined {
  const textOf = (bytes: Buffer): string => around(bytes, at, (byte) => byte >= 0x20 && byte < 0x7f);
  const [one, two] = [textOf(a), textOf(b)];
  const readable = one !== two && Math.min(one.length, two.length) >= 8;
  return readable && !isSecret(name, a) && !isSecret(name, b) ? `"${one}" -> "${two}"` : undefined;
}

export function describeBinary(versions: Versions): string {
  const { a, b } = versions;
  const at = firstDifference(a, b);
  const sizes = a.length === b.length ? '' : ` (${count(a.length, 'byte')} -> ${count(b.length, 'byte')})`;
  const pair = printablePair(versions, at);
  return `content differs from byte ${at}${sizes}${pair ? `: ${pair}` : ''}`;
}
