import { isDscError } from '../../base/errors.js';
import { parseTar } from '../../formats/tar/read.js';
import { ARCHIVE_REMEDIES } from '../catalogue/archives.js';
import { TIME_RECORD } from './dates.js';
import { masked, type Inspection, type Explainer } from './finding.js';
import { withoutGemChecksums } from './gem.js';
import { compareMembers, type Member } from './members.js';

const BLOCK = 512;
const SIZE_TIME_AND_CHECKSUM = [124, 156] as const;
const GNU_TIMES = [345, 369] as const;

const isTar = (bytes: Buffer): boolean => bytes.toString('latin1', 257, 262) === 'ustar';

/** The members, and the bytes after the last of them without the zeros at the end. */
function parse(archive: Buffer, inspection: Inspection): { members: Member[]; tail: Buffer } | undefined {
  let items;
  try {
    items = parseTar(archive, { ...inspection.limits, 'nested-size': inspection.room() });
  } catch (error) {
    if (isDscError(error, 'damaged') || isDscError(error, 'unsupported')) return undefined;
    if (isDscError(error, 'limit') && error.message.includes('nested-size'))
      inspection.spend(inspection.room() + 1);
    throw error;
  }
  // Where a sparse member's bytes end is not known, so the rest could not be accounted for.
  const holes = items.reduce((sum, { header }) => sum + (header.sparse ? header.size + 1 : 0), 0);
  if (holes > 0) return void inspection.spend(holes);
  let end = 0;
  const members = items.map(({ header, content }): Member => {
    const { offset, otherRecords } = header;
    const block = archive.subarray(offset - BLOCK, offset);
    const gnuTimes = header.dialect === 'gnu' ? [GNU_TIMES] : [];
    const timeRecords = otherRecords.filter(([key]) => TIME_RECORD.test(key));
    end = offset + Math.ceil(content.length / BLOCK) * BLOCK;
    return {
      name: header.name,
      times: JSON.stringify([
        header.mtime,
        timeRecords,
        gnuTimes.map((range) => block.toString('hex', ...range)),
      ]),
      fields: {
        type: header.typeflag,
        mode: header.mode,
        owner: JSON.stringify([header.uid, header.gid, header.userName, header.groupName]),
        'link target': header.linkTarget,
        'extended attributes': JSON.stringify(header.xattrs),
        'PAX records': JSON.stringify(otherRecords.filter(([key]) => !TIME_RECORD.test(key))),
        header: masked(block, [SIZE_TIME_AND_CHECKSUM, ...gnuTimes]).toString('latin1'),
        padding: withoutZeros(archive.subarray(offset + content.length, end)).toString('latin1'),
      },
      stored: content,
    };
  });
  return { members, tail: withoutZeros(archive.subarray(end)) };
}

function withoutZeros(bytes: Buffer): Buffer {
  let end = bytes.length;
  while (end > 0 && bytes[end - 1] === 0) end--;
  return bytes.subarray(0, end);
}

export const explainTar: Explainer = (versions, inspection) => {
  if (!isTar(versions.a) || !isTar(versions.b)) return undefined;
  const [a, b] = [parse(versions.a, inspection), parse(versions.b, inspection)];
  if (!a || !b) return undefined;
  if (!a.tail.equals(b.tail)) return { unexplained: 'what follows the end of the tar archive differs' };
  const remedy = a.members.some(({ times }) => times.includes('"ctime"'))
    ? ARCHIVE_REMEDIES.paxTar
    : undefined;
  const prepare = (members: Member[]): Member[] =>
    versions.name.endsWith('.gem') ? withoutGemChecksums(members, inspection) : members;
  return compareMembers('tar', { a: prepare(a.members), b: prepare(b.members) }, inspection, remedy);
};
