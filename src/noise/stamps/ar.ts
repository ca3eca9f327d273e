// The times in a static library or a .deb. The order of the members always counts: a linker searches them in order.
import { AR_FIELDS, AR_HEADER_SIZE, AR_MAGIC, arMembers, type ArMember } from '../../formats/ar.js';
import { partOf, type ByteSource } from '../../formats/byte-source.js';
import type { Nested, Output, PackagePart, Pass, StampedFile, StampRule } from './types.js';

const DEB_MEMBERS = /^debian-binary control\.tar(?:\.\w+)? data\.tar(?:\.\w+)?$/;
const PADDING = Buffer.from('\n');

const nameOf = ({ name }: ArMember): string => name.replace(/\/$/, '');

function headerOf({ header, time: stated }: ArMember, time: number, size?: number): Buffer {
  const bytes = Buffer.from(header, 'latin1');
  const put = ([start, end]: readonly [number, number], value: number): number =>
    bytes.write(String(value).padEnd(end - start), start, 'latin1');
  if (stated !== undefined) put(AR_FIELDS.time, time);
  if (size !== undefined) put(AR_FIELDS.size, size);
  return bytes;
}

function writeMember({ source, time }: StampedFile, member: ArMember, output: Output, nested?: Nested): void {
  output.add(headerOf(member, time, nested?.storedSize));
  if (nested) {
    output.addNested(nested);
    output.add(PADDING.subarray(0, nested.storedSize % 2));
  } else {
    const start = member.start + AR_HEADER_SIZE;
    output.addAll(partOf(source, start, Math.min(member.size + (member.size % 2), source.size - start)));
  }
}

/** Opens the two tar archives of a .deb. If the first has `md5sums`, the files in the second stay as they are. */
function debOpener(
  { source, time }: StampedFile,
  pass: Pass,
): (member: ArMember) => Promise<Nested | undefined> {
  let hasChecksums = true;
  const control: PackagePart = {
    keepContents: true,
    onPaths: (paths) => (hasChecksums = paths.includes('md5sums')),
  };
  return async (member) => {
    const [name, start, { size }] = [nameOf(member), member.start + AR_HEADER_SIZE, member];
    const rule = pass.ruleFor(name);
    if (!rule || (size % 2 === 1 && !source.read(start + size, 1).equals(PADDING))) return undefined;
    const inPackage = name.startsWith('control') ? control : { keepContents: hasChecksums };
    return pass.nested(rule, { name, source: partOf(source, start, size), time, inPackage });
  };
}

/** A signed .deb has more members, and their signatures cover the times in the tar archives. */
function isUnsignedDeb(source: ByteSource): boolean {
  const [first, second, third, more] = arMembers(source);
  return !!third && !more && DEB_MEMBERS.test([first!, second!, third].map(nameOf).join(' '));
}

async function write(file: StampedFile, output: Output, pass: Pass): Promise<boolean> {
  const open = isUnsignedDeb(file.source) ? debOpener(file, pass) : undefined;
  output.add(Buffer.from(AR_MAGIC));
  // One member at a time, since a large file can have millions.
  for (const members = arMembers(file.source); ;) {
    const next = members.next();
    if (next.done) return next.value && file.source.size > AR_MAGIC.length;
    writeMember(file, next.value, output, open && (await open(next.value)));
  }
}

export const AR: StampRule = { id: 'ar', cause: 'ar-times', isArchive: true, write };
