// Reads ar archives: static libraries and .deb files, in the GNU and BSD dialects.
import type { ByteString } from '../base/bytes.js';
import type { ByteSource } from './byte-source.js';

export const AR_MAGIC = '!<arch>\n';
export const AR_HEADER_SIZE = 60;

/** Where each field of a header starts and ends. Numbers are text, with spaces after them. */
export const AR_FIELDS = {
  name: [0, 16],
  time: [16, 28],
  owner: [28, 40],
  mode: [40, 48],
  size: [48, 58],
} as const;

export interface ArMember {
  header: ByteString;
  /** As the header has it, without the spaces: `a.o/`, or `/123` and `#1/20` for a long name. */
  name: ByteString;
  /** Undefined where the field is blank, as it is for GNU's table of long names. */
  time?: number;
  /** Where the header starts. The data follows it, and then one byte of padding if `size` is odd. */
  start: number;
  size: number;
}

/** Yields the members up to the end or to the first damage, and returns whether it reached the end. */
export function* arMembers(source: ByteSource): Generator<ArMember, boolean> {
  if (source.read(0, AR_MAGIC.length).toString('latin1') !== AR_MAGIC) return false;
  for (let start = AR_MAGIC.length; start < source.size;) {
    const header = source.read(start, AR_HEADER_SIZE).toString('latin1');
    if (!/^.{16}(?=.{44}$)(?=[\d ]{12}).{32}\d+ *`\n$/s.test(header)) return false;
    const time = header.slice(...AR_FIELDS.time).trimEnd();
    const size = Number(header.slice(...AR_FIELDS.size));
    if (time.includes(' ') || start + AR_HEADER_SIZE + size > source.size) return false;
    const name = header.slice(...AR_FIELDS.name).replace(/ +$/, '');
    yield { header, name, time: time ? Number(time) : undefined, start, size };
    start += AR_HEADER_SIZE + size + (size % 2);
  }
  return true;
}

/** All the members, or undefined if the bytes are not a whole ar archive. */
export function readAr(source: ByteSource): ArMember[] | undefined {
  const members: ArMember[] = [];
  for (const reader = arMembers(source); ;) {
    const next = reader.next();
    if (next.done) return next.value ? members : undefined;
    members.push(next.value);
  }
}
