// Describes the first difference between two versions, for when no cause explains it.
import { toText } from '../../base/bytes.js';
import { count } from '../../base/words.js';
import { firstDifference } from './finding.js';

const BEFORE = 20;
const AFTER = 28;

/** Reports end up in logs and pull requests. */
export const holdsPrivateKey = (bytes: Buffer): boolean => bytes.includes('PRIVATE KEY');

/** The printable bytes around an offset. */
function around(bytes: Buffer, at: number, printable: (byte: number) => boolean): string {
  let [start, end] = [at, at];
  while (start > 0 && at - start < BEFORE && printable(bytes[start - 1]!)) start--;
  while (end < bytes.length && end - at < AFTER && printable(bytes[end]!)) end++;
  const cut = (offset: number): string => (offset in bytes && printable(bytes[offset]!) ? '...' : '');
  return `${cut(start - 1)}${toText(bytes.toString('latin1', start, end))}${cut(end)}`;
}

/** Both sides' words where two texts first differ. Undefined where these are not to be shown, or show nothing. */
export function firstPair(a: Buffer, b: Buffer): string | undefined {
  const at = firstDifference(a, b);
  const [one, two] = [a, b].map((bytes) => around(bytes, at, (byte) => byte !== 0x0a));
  return one === two || holdsPrivateKey(a) || holdsPrivateKey(b) ? undefined : `"${one}" -> "${two}"`;
}

export function describeText(a: Buffer, b: Buffer): string {
  let line = 1;
  for (let at = firstDifference(a, b) - 1; at >= 0; at--) if (a[at] === 0x0a) line++;
  const pair = firstPair(a, b);
  return `content differs from line ${line}${pair ? `: ${pair}` : ''}`;
}

export function describeBinary(a: Buffer, b: Buffer): string {
  const at = firstDifference(a, b);
  const sizes = a.length === b.length ? '' : ` (${count(a.length, 'byte')} -> ${count(b.length, 'byte')})`;
  const [one, two] = [a, b].map((bytes) => around(bytes, at, (byte) => byte >= 0x20 && byte < 0x7f)) as [
    string,
    string,
  ];
  const readable =
    one !== two && Math.min(one.length, two.length) >= 8 && !holdsPrivateKey(a) && !holdsPrivateKey(b);
  return `content differs from byte ${at}${sizes}${readable ? `: "${one}" -> "${two}"` : ''}`;
}
