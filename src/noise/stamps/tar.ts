// The times in a tar archive, and in those members that have a rule of their own.
import { partOf, readAll, type ByteSource } from '../../formats/byte-source.js';
import { BLOCK } from '../../formats/tar/block.js';
import { paddedSize, readTarMembers, type TarMember } from '../../formats/tar/members.js';
import { cleanPath } from '../../formats/tar/path.js';
import { END_OF_ARCHIVE, paddingFor } from '../../formats/tar/write.js';
import { sortByPath } from './member-order.js';
import { MemberOpener } from './member-opener.js';
import { hasZeroPadding, writeHeaders } from './tar-headers.js';
import type { Nested, Output, Pass, StampedFile, StampRule } from './types.js';

/** tar fills its last record of 20 blocks, so the number of zeros follows from the size of the PAX times. */
const LONGEST_FILL = 21 * BLOCK;

export const contentOf = (source: ByteSource, { start, size }: TarMember): ByteSource =>
  partOf(source, start + BLOCK, size);

/** Whether the member's data can be replaced by data of another size, and nothing else is lost. */
export const canReplace = (source: ByteSource, member: TarMember): boolean =>
  member.type === 'file' && !member.paxSize && hasZeroPadding(source, member);

/** False if the member does not parse. */
export function writeMember(
  { source, time }: StampedFile,
  member: TarMember,
  output: Output,
  nested?: Nested,
): boolean {
  if (!writeHeaders(source, member, time, output, nested?.storedSize)) {
    nested?.close();
    return false;
  }
  if (nested) {
    output.addNested(nested);
    output.add(paddingFor(nested.storedSize));
  } else {
    output.addAll(partOf(source, member.start + BLOCK, paddedSize(member.size)));
  }
  return true;
}

function isUsualEnd(tail: ByteSource): boolean {
  const isUsualSize =
    tail.size >= END_OF_ARCHIVE.length && tail.size <= LONGEST_FILL && tail.size % BLOCK === 0;
  return isUsualSize && readAll(tail).every((byte) => byte === 0);
}

export function writeEnd(tail: ByteSource, output: Output): void {
  if (isUsualEnd(tail)) output.add(END_OF_ARCHIVE);
  else output.addAll(tail);
}

/** A hard link needs its file before it, and a global header applies to what comes after it. */
function tarOrder(members: TarMember[]): TarMember[] {
  const dependsOnOrder = ({ type, extensions }: TarMember): boolean =>
    type === 'hardlink' || extensions.some(({ typeflag }) => typeflag === 'g');
  if (members.some(dependsOnOrder)) return members;
  return sortByPath(members, ({ type }) => type === 'directory') ?? members;
}

async function write(file: StampedFile, output: Output, pass: Pass): Promise<boolean> {
  const { source, time, inPackage } = file;
  const archive = readTarMembers(source, pass.limits);
  if (!archive?.members.length) return false;
  const { members } = archive;
  inPackage?.onPaths?.(members.map(({ name }) => cleanPath(name)));
  // A hard link gives the same content another name, for which the rule may be wrong.
  const linked = new Set(
    members.flatMap(({ type, linkTarget }) => (type === 'hardlink' ? cleanPath(linkTarget) : [])),
  );
  const canOpen = (member: TarMember): boolean =>
    !inPackage?.keepContents && !linked.has(cleanPath(member.name)) && canReplace(source, member);
  const files = members.filter(({ type }) => type === 'file');
  const opener = new MemberOpener(file, files, ({ mtime }) => ({ before: mtime, after: time }), pass);

  for (const member of inPackage ? members : tarOrder(members)) {
    const rule = opener.ruleFor(member);
    const nested =
      rule && canOpen(member)
        ? await pass.nested(rule, opener.fileFor(member, rule, contentOf(source, member)))
        : undefined;
    if (!writeMember(file, member, output, nested)) return false;
  }
  writeEnd(partOf(source, archive.end), output);
  return true;
}

export const TAR: StampRule = { id: 'tar', cause: 'tar-times', isArchive: true, write };
