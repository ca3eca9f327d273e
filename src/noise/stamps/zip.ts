// The times in the headers of a zip file, and in those members that have a rule of their own.
import { enforceLimit } from '../../base/limits.js';
import { crcOf, partOf, piecesOf, type ByteSource } from '../../formats/byte-source.js';
import { inflate } from '../../formats/compression/inflate.js';
import { Spool, withSpool } from '../../formats/spool.js';
import { Window } from '../../formats/window.js';
import { CENTRAL, dosTime, zipTime } from '../../formats/zip/headers.js';
import {
  DEFLATED,
  descriptorFields,
  gapSize,
  HAS_DESCRIPTOR,
  readZip,
  recordOf,
  STORED,
  type Zip,
  type ZipMember,
} from '../../formats/zip/read.js';
import { MemberOpener } from './member-opener.js';
import type { Nested, Output, Pass, StampedFile, StampRule } from './types.js';
import { isDirectory, isPlainZip, isSymlink, zipOrder } from './zip-layout.js';
import { ZipWriter } from './zip-writer.js';

const JAR_SIGNATURE = /^META-INF\/[^/]+\.SF$/i;

/** Other bytes between the members may be found by their offset, so nothing may move then. */
function hasOnlyDescriptors(source: ByteSource, { members }: Zip): boolean {
  const window = new Window(source);
  return members.every((member) =>
    member.flags & HAS_DESCRIPTOR ? descriptorFields(window, member) : gapSize(member) === 0,
  );
}

/** Undefined if the member is damaged or does not parse. It then counts as it is stored. */
function openMember(
  source: ByteSource,
  member: ZipMember,
  open: (content: ByteSource) => Promise<Nested | undefined>,
  pass: Pass,
): Promise<Nested | undefined> | undefined {
  const stored = partOf(source, member.dataStart, member.storedSize);
  const openIfIntact = (content: ByteSource): Promise<Nested | undefined> | undefined =>
    content.size === member.size && crcOf(content) === member.crc ? open(content) : undefined;
  if (member.method === STORED) {
    if (Spool.fits(source.size) || !Spool.fits(stored.size)) return openIfIntact(stored);
    // The outer file is on disk, where each of an inner jar's small members would cost a read.
    return withSpool(async (content) => {
      for (const piece of piecesOf(stored)) content.write(piece);
      return openIfIntact(content);
    });
  }
  if (member.method !== DEFLATED) return undefined;
  return withSpool(async (content) => {
    const taken = await inflate(stored, (piece) => {
      pass.spend(piece.length);
      content.write(piece);
    });
    return taken === stored.size ? openIfIntact(content) : undefined;
  });
}

/** `checksumList` matches a member that has checksums of the others, whose content must then stay as it is. */
function zipRule(id: string, checksumList: RegExp): StampRule {
  async function write(file: StampedFile, output: Output, pass: Pass): Promise<boolean> {
    const { source } = file;
    const zip = readZip(source, (size) => enforceLimit(pass.limits, 'noise-directory', size));
    if (!zip || !isPlainZip(source, zip)) return false;
    const canMove = hasOnlyDescriptors(source, zip);
    const canOpen = canMove && !zip.members.some(({ name }) => checksumList.test(name));
    const isFile = (member: ZipMember): boolean => !isDirectory(member) && !isSymlink(zip, member);
    const opener = new MemberOpener(
      file,
      zip.members.filter(isFile),
      (member) => ({
        before: dosTime(recordOf(zip, member), CENTRAL),
        after: zipTime(file.time),
        tolerance: 1,
      }),
      pass,
    );
    const members = canMove ? zipOrder(source, zip) : zip.members;
    const writer = new ZipWriter(file, zip, output);

    output.addAll(partOf(source, 0, zip.prefixSize));
    for (const member of members) {
      const rule = canOpen && isFile(member) ? opener.ruleFor(member) : undefined;
      const encoding = member.method === DEFLATED ? 'deflate' : undefined;
      const nested =
        rule &&
        (await openMember(
          source,
          member,
          (content) => pass.nested(rule, opener.fileFor(member, rule, content), encoding),
          pass,
        ));
      if (!writer.member(member, nested)) return false;
    }
    writer.end(members);
    return true;
  }
  return { id, cause: 'zip-times', isArchive: true, write };
}

export const ZIP = zipRule('zip', JAR_SIGNATURE);
export const WHEEL = zipRule('wheel', /^[^/]+\.dist-info\/RECORD$/);
