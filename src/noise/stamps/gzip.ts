// The time in the header of each gzip member, and the times in the file that the first member contains.
import { crc32 } from 'node:zlib';
import { partOf, readAll, type ByteSource } from '../../formats/byte-source.js';
import {
  GZIP_TIME_AT,
  GZIP_TRAILER_SIZE,
  HAS_CRC,
  HAS_EXTRA,
  readGzipHeader,
  type GzipHeader,
} from '../../formats/compression/gzip-header.js';
import { inflate } from '../../formats/compression/inflate.js';
import { withSpool, type Spool } from '../../formats/spool.js';
import type { Output, Pass, StampedFile, StampRule } from './types.js';

const MAGIC = Buffer.from([0x1f, 0x8b, 8]);
const [USUAL_HEADER, LONGEST_HEADER] = [2 ** 10, 2 ** 17];
/** Starting the decoder takes as long as unpacking this many bytes. */
const COST_OF_A_MEMBER = 2 ** 12;
const LARGEST_SEARCHED = 2 ** 25;
const LATEST_TIME = 2 ** 32 - 1;

interface Member {
  header: GzipHeader;
  /** With its header and trailer. */
  size: number;
}

const startsMember = (source: ByteSource): boolean => source.read(0, MAGIC.length).equals(MAGIC);

/** Checks the member that `source` starts with, and unpacks it into `content`. Undefined if it is damaged. */
export async function readGzipMember(
  source: ByteSource,
  pass: Pass,
  content?: Spool,
): Promise<Member | undefined> {
  const header =
    readGzipHeader(source.read(0, USUAL_HEADER)) ?? readGzipHeader(source.read(0, LONGEST_HEADER));
  if (!header) return undefined;
  pass.spend(COST_OF_A_MEMBER);
  let [crc, contentSize] = [0, 0];
  const dataSize = await inflate(partOf(source, header.size), (piece) => {
    pass.spend(piece.length);
    crc = crc32(piece, crc);
    contentSize += piece.length;
    content?.write(piece);
  });
  if (dataSize === undefined) return undefined;
  const isIntact = source
    .read(header.size + dataSize, GZIP_TRAILER_SIZE)
    .equals(trailerFor(crc, contentSize));
  return isIntact ? { header, size: header.size + dataSize + GZIP_TRAILER_SIZE } : undefined;
}

function trailerFor(crc: number, size: number): Buffer {
  const trailer = Buffer.alloc(GZIP_TRAILER_SIZE);
  trailer.writeUInt32LE(crc);
  trailer.writeUInt32LE(size % 2 ** 32, 4);
  return trailer;
}

function headerWithTime(source: ByteSource, { size, flags }: GzipHeader, time: number): Buffer {
  const header = Buffer.from(source.read(0, size));
  header.writeUInt32LE(Math.min(time, LATEST_TIME), GZIP_TIME_AT);
  if (flags & HAS_CRC) header.writeUInt16LE(crc32(header.subarray(0, -2)) % 0x10000, size - 2);
  return header;
}

/** Replaces the time in each header, and keeps all other bytes. */
async function writeMembers(file: StampedFile, first: Member, output: Output, pass: Pass): Promise<boolean> {
  let member: Member | undefined = first;
  for (let at = 0; member; member = await readGzipMember(partOf(file.source, at), pass)) {
    const { header, size } = member;
    output.add(headerWithTime(partOf(file.source, at), header, file.time));
    output.addAll(partOf(file.source, at + header.size, size - header.size));
    const rest = partOf(file.source, (at += size));
    if (startsMember(rest)) continue;
    output.addAll(rest);
    return true;
  }
  return false;
}

export const GZIP: StampRule = {
  id: 'gzip',
  cause: 'gzip-header',
  isArchive: false,
  async write(file, output, pass) {
    const first = await readGzipMember(file.source, pass);
    return first !== undefined && writeMembers(file, first, output, pass);
  },
};

/** True if `GZIP` would change nothing, which is known without unpacking. Most .gz files of a system are like that. */
export function needsNoChange({ source, time }: StampedFile): boolean {
  if (time !== 0 || source.size > LARGEST_SEARCHED) return false;
  const bytes = readAll(source);
  return readGzipHeader(bytes)?.time === 0 && !bytes.includes(MAGIC, 1);
}

/** For a gzip file whose content has a rule of its own, as in a .tar.gz. */
export function inGzip(inner: StampRule): StampRule {
  const write: StampRule['write'] = (file, output, pass) =>
    withSpool(async (content) => {
      const first = await readGzipMember(file.source, pass, content);
      if (!first) return false;
      const rest = partOf(file.source, first.size);
      // An extra field can be an index into the compressed data, and a second member continues the content.
      const canRepack = !(first.header.flags & HAS_EXTRA) && !startsMember(rest);
      const nested = canRepack && (await pass.nested(inner, { ...file, source: content }, 'deflate'));
      if (!nested) return writeMembers(file, first, output, pass);
      output.add(headerWithTime(file.source, first.header, file.time));
      output.addNested(nested);
      output.add(trailerFor(nested.crc, nested.size));
      output.addAll(rest);
      return true;
    });
  return { id: `${inner.id}.gzip`, cause: inner.cause, isArchive: true, write };
}
