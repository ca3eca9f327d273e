// A gem is a tar archive of metadata.gz, data.tar.gz and checksums.yaml.gz. The checksums follow from the other two.
import { createHash } from 'node:crypto';
import { partOf, piecesOf, readAll, type ByteSource } from '../../formats/byte-source.js';
import { withSpool } from '../../formats/spool.js';
import { readTarMembers, type TarMember } from '../../formats/tar/members.js';
import { inGzip, readGzipMember } from './gzip.js';
import { canReplace, contentOf, TAR, writeEnd, writeMember } from './tar.js';
import { GEM_METADATA, textRule } from './text-fields.js';
import type { Output, Pass, StampedFile, StampRule } from './types.js';

const PARTS = new Map([
  ['metadata.gz', inGzip(GEM_METADATA)],
  ['data.tar.gz', inGzip(TAR)],
]);
const CHECKSUMS = 'checksums.yaml.gz';
const LARGEST_LIST = 2 ** 12;
const LIST = /^---\n(?:SHA(?:1|256|512):\n(?: {2}(?:metadata|data\.tar)\.gz: ('?)[0-9a-f]+\1\n){2}){1,3}$/;

type Checksum = (algorithm: string, part: string) => string;

function hexOf(algorithm: string, source: ByteSource): string {
  const hash = createHash(algorithm);
  for (const piece of piecesOf(source)) hash.update(piece);
  return hash.digest('hex');
}

/** YAML quotes only checksums that look like a number, so here all are quoted. */
function withChecksums(
  list: string,
  checksum: (algorithm: string, part: string, stated: string) => string,
): string {
  return list.replace(/(SHA\d+):\n(?: .*\n)+/g, (section, algorithm: string) =>
    section.replace(
      /(\S+): '?(\w+)'?/g,
      (_, part: string, stated: string) => `${part}: '${checksum(algorithm, part, stated)}'`,
    ),
  );
}

/** Whether the list is as RubyGems writes it, and every checksum in it is right. */
function isRightList(packed: ByteSource, actual: Checksum, pass: Pass): Promise<boolean> {
  return withSpool(async (content) => {
    const member = await readGzipMember(packed, pass, content);
    if (member?.size !== packed.size || member.header.extra || content.size > LARGEST_LIST) return false;
    const list = readAll(content).toString('latin1');
    return LIST.test(list) && withChecksums(list, actual) === withChecksums(list, (_, __, stated) => stated);
  });
}

/** A signed gem has more members, and their signatures cover the times. */
async function canRewrite(source: ByteSource, members: TarMember[], pass: Pass): Promise<boolean> {
  const byName = new Map(members.map((member) => [member.name, contentOf(source, member)]));
  const hasUsualMembers =
    members.length === 3 &&
    members[2]!.name === CHECKSUMS &&
    [...PARTS.keys()].every((name) => byName.has(name));
  if (!hasUsualMembers || !members.every((member) => canReplace(source, member))) return false;
  return isRightList(byName.get(CHECKSUMS)!, (algorithm, part) => hexOf(algorithm, byName.get(part)!), pass);
}

async function write(file: StampedFile, output: Output, pass: Pass): Promise<boolean> {
  const { source, time } = file;
  const archive = readTarMembers(source, pass.limits);
  if (!archive) return false;
  if (!(await canRewrite(source, archive.members, pass)))
    return TAR.write({ ...file, inPackage: { keepContents: true } }, output, pass);

  // In a hash the checksums are empty.
  const checksums = new Map<string, string>();
  const listRule = textRule('gem-checksums', 'tar-times', (list) =>
    withChecksums(list, (algorithm, part) => checksums.get(`${algorithm} ${part}`) ?? ''),
  );
  for (const member of archive.members) {
    const { name } = member;
    const content = contentOf(source, member);
    const nested = await pass.nested(PARTS.get(name) ?? inGzip(listRule), {
      name,
      source: content,
      time,
      inPackage: {},
    });
    for (const algorithm of output.size === undefined ? [] : ['SHA1', 'SHA256', 'SHA512'])
      checksums.set(`${algorithm} ${name}`, hexOf(algorithm, nested?.stored ?? content));
    if (!writeMember(file, member, output, nested)) return false;
  }
  writeEnd(partOf(source, archive.end), output);
  return true;
}

export const GEM: StampRule = { id: 'gem', cause: 'tar-times', isArchive: true, write };
