// The times in the header blocks and PAX records of one tar member.
import type { ByteSource } from '../../formats/byte-source.js';
import { BLOCK } from '../../formats/tar/block.js';
import { dataOf, paddedSize, type TarMember, type TarPart } from '../../formats/tar/members.js';
import { paddingFor } from '../../formats/tar/write.js';
import type { Output } from './types.js';

const [SIZE, MTIME, CHECKSUM, GNU_ATIME, GNU_CTIME] = [124, 136, 148, 345, 357];
const NUMBER_SIZE = 12;
const GNU_MAGIC = 'ustar  \0';
/** Octal, or base 256 within 64 bits. */
const TIME = /^(?: *[0-7]+[ \0]*|\x80\0{3}[^]{8}|\xff{4}[^]{8})$/;
const TIME_RECORD = /^\d+ (?:atime|ctime|mtime|LIBARCHIVE\.creationtime)=-?\d{1,19}(?:\.\d{1,30})?\n$/;
/** Python writes this header only if a time has a fraction, so even its presence can follow from the time. */
const PYTHON_PAX_HEADER =
  /^\.\/\.\/@PaxHeader\0{86}(?:0{7}\0){3}[0-7]{11}\0(?:0{11}\0)[0-7]{6}\0 x\0{100}ustar\0(?:00)\0{64}(?:(?:0{7}\0){2}|\0{16})\0{167}$/;

function putNumber(block: Buffer, at: number, value: number): void {
  if (value < 8 ** 11) {
    block.write(`${value.toString(8).padStart(11, '0')}\0`, at, 'latin1');
  } else {
    block.writeUInt32BE(0x80000000, at);
    block.writeBigUInt64BE(BigInt(value), at + 4);
  }
}

/** Only the digits change. False if there are fewer than six places for them. */
function putChecksum(block: Buffer): boolean {
  const digits = /^[ 0-7]{5}[0-7]+/.exec(block.toString('latin1', CHECKSUM, CHECKSUM + 8))?.[0].length;
  if (digits === undefined) return false;
  let sum = 0;
  for (let at = 0; at < BLOCK; at++) sum += at >= CHECKSUM && at < CHECKSUM + 8 ? 0x20 : block[at]!;
  block.write(sum.toString(8).padStart(digits, '0'), CHECKSUM, 'latin1');
  return true;
}

function writeHeader(
  source: ByteSource,
  part: TarPart,
  time: number,
  output: Output,
  size?: number,
): boolean {
  const block = Buffer.from(source.read(part.start, BLOCK));
  const isGnu = block.toString('latin1', 257, 265) === GNU_MAGIC;
  for (const at of isGnu ? [MTIME, GNU_ATIME, GNU_CTIME] : [MTIME])
    if (TIME.test(block.toString('latin1', at, at + NUMBER_SIZE))) putNumber(block, at, time);
  if (size !== undefined) putNumber(block, SIZE, size);
  if (!putChecksum(block)) return false;
  output.add(block);
  return true;
}

export function hasZeroPadding(source: ByteSource, { start, size }: TarPart): boolean {
  return source.read(start + BLOCK + size, paddedSize(size) - size).every((byte) => byte === 0);
}

/** The records have been checked already, so each starts with its length. */
function withoutTimeRecords(body: string): string {
  let kept = '';
  for (let at = 0, length; at < body.length; at += length) {
    length = Number(body.slice(at, body.indexOf(' ', at)));
    const record = body.slice(at, at + length);
    if (!TIME_RECORD.test(record)) kept += record;
  }
  return kept;
}

function writePaxHeader(source: ByteSource, part: TarPart, time: number, output: Output): boolean {
  const kept = withoutTimeRecords(dataOf(source, part).toString('latin1'));
  if (!kept && PYTHON_PAX_HEADER.test(source.read(part.start, BLOCK).toString('latin1'))) return true;
  // Some readers reject a header without records. This one is always 22 bytes long.
  const body = Buffer.from(kept || `22 mtime=${String(time).padStart(12, '0')}\n`, 'latin1');
  if (!writeHeader(source, part, time, output, body.length)) return false;
  output.add(Buffer.concat([body, paddingFor(body.length)]));
  return true;
}

/** Writes all that comes before a member's data. `size` is given if the data changes. False if it does not parse. */
export function writeHeaders(
  source: ByteSource,
  member: TarMember,
  time: number,
  output: Output,
  size?: number,
): boolean {
  for (const part of member.extensions) {
    if (part.typeflag === 'x' && hasZeroPadding(source, part)) {
      if (!writePaxHeader(source, part, time, output)) return false;
    } else {
      if (!writeHeader(source, part, time, output)) return false;
      output.add(source.read(part.start + BLOCK, paddedSize(part.size)));
    }
  }
  return writeHeader(source, member, time, output, size);
}
