// A gem is a tar archive of metadata.gz, data.tar.gz and checksums.yaml.gz. The checksums follow from the other two.
import { createHash } from 'node:crypto';
import { partOf, piecesOf, readAll, type ByteSource } from '../../formats/byte-source.js';
import {
  GEM_CHECKSUMS,
  isChecksumList,
  LARGEST_CHECKSUM_LIST,
  withChecksums,
} from '../../formats/gem-checksums.js';
import { withSpool } from '../../formats/spool.js';
import { readTarMembers, type TarMember } from '../../formats/tar/members.js';
import { inGzip, readGzipMember } from './gzip.js';
import { canReplace, contentOf, TAR, writeEnd, writeMember } from './tar.js';
import { GEM_METADATA, textRule } from './text-fields.js';
import type { Nested, Output, Pass, StampedFile, StampRule } from './types.js';

const PARTS = new Map([
  ['metadata.gz', inGzip(GEM_METADATA)],
  ['data.tar.gz', inGzip(TAR)],
]);

type Checksum = (algorithm: string, part: string) => string;

function hexOf(algorithm: string, source: ByteSource): string {
  const hash = createHash(algorithm);
  for (const piece of piecesOf(source)) hash.update(piece);
  return hash.digest('hex');
}

/** Whether the list is as RubyGems writes it, and every checksum in it is right. */
function isRightList(packed: ByteSource, actual: Checksum, pass: Pass): Promise<boolean> {
  return withSpool(async (content) => {
    const member = await readGzipMember(packed, pass, content);
    if (member?.size !== packed.size || member.header.extra || content.size > LARGEST_CHECKSUM_LIST)
      return false;
    const list = readAll(content).toString('latin1');
    return (
      isChecksumList(list) && withChecksums(list, actual) === withChecksums(list, (_, __, stated) => stated)
    );
  });
}

/** A signed gem has more members, and their signatures cover the times. An old one has no checksums. */
async function canRewrite(source: ByteSource, members: TarMember[], pass: Pass): Promise<boolean> {
  const byName = new Map(members.map((member) => [member.name, contentOf(source, member)]));
  const list = byName.get(GEM_CHECKSUMS);
  const hasUsualMembers =
    members.length === PARTS.size + (list ? 1 : 0) && [...PARTS.keys()].every((name) => byName.has(name));
  if (!hasUsualMembers || !members.every((member) => canReplace(source, member))) return false;
  return !list || isRightList(list, (algorithm, part) => hexOf(algorithm, byName.get(part)!), pass);
}

/** Adds each member without its times to `opened`. The list comes last, since it is made from the others. */
async function openMembers(
  { source, time }: StampedFile,
  members: TarMember[],
  { opened, forHash }: { opened: Map<string, Nested | undefined>; forHash: boolean },
  pass: Pass,
): Promise<void> {
  const contents = new Map(members.map((member) => [member.name, contentOf(source, member)]));
  const checksum: Checksum = (algorithm, part) =>
    forHash ? '' : hexOf(algorithm, opened.get(part)?.stored ?? contents.get(part)!);
  const listRule = inGzip(textRule('gem-checksums', 'tar-times', (list) => withChecksums(list, checksum)));
  for (const [name, rule] of [...PARTS, [GEM_CHECKSUMS, listRule] as const]) {
    const content = contents.get(name);
    if (content) opened.set(name, await pass.nested(rule, { name, source: content, time, inPackage: {} }));
  }
}

async function write(file: StampedFile, output: Output, pass: Pass): Promise<boolean> {
  const archive = readTarMembers(file.source, pass.limits);
  if (!archive) return false;
  const { members, end } = archive;
  if (!(await canRewrite(file.source, members, pass)))
    return TAR.write({ ...file, inPackage: { keepContents: true } }, output, pass);

  const opened = new Map<string, Nested | undefined>();
  try {
    await openMembers(file, members, { opened, forHash: output.size === undefined }, pass);
    if (!members.every((member) => writeMember(file, member, output, opened.get(member.name)))) return false;
    writeEnd(partOf(file.source, end), output);
    return true;
  } finally {
    for (const nested of opened.values()) nested?.close();
  }
}

export const GEM: StampRule = { id: 'gem', cause: 'tar-times', isArchive: true, write };
