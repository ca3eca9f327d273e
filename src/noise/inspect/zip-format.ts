// Takes a zip file apart so that no byte is left over. A library would show names and contents alone, and
// miss a changed mode, launch script or signing block.
import { crc32 } from 'node:zlib';
import { Inflate } from 'fflate';
import { masked, type Probe } from './finding.js';
import type { Member } from './members.js';

export interface Zip {
  members: Member[];
  /** A launch script, or the program of a self-extracting archive. */
  prefix: Buffer;
  /** The comment, and all else in the end records but sizes and offsets. */
  ending: Buffer;
}

/** The bytes are no zip file of a kind that can be accounted for. */
export class NotZip extends Error {}

const [LOCAL, CENTRAL, END, END_64, LOCATOR_64] = [
  0x04034b50, 0x02014b50, 0x06054b50, 0x06064b50, 0x07064b50,
];
const DESCRIPTOR = 0x08074b50;
const [ENCRYPTED, HAS_DESCRIPTOR] = [1, 8];
const [STORED, DEFLATED] = [0, 8];
const IN_ZIP64 = 0xffffffff;
const ZIP64_EXTRA = 0x0001;
/** Extra fields that hold times: where these start and end. */
const TIMES_IN_EXTRA: Record<number, readonly [number, number]> = {
  0x000a: [8, 32],
  0x000d: [0, 8],
  0x5455: [1, 13],
  0x5855: [0, 8],
};
const PUSH_SIZE = 1024;

function expect(condition: boolean): asserts condition {
  if (!condition) throw new NotZip();
}

function slice(bytes: Buffer, start: number, length: number): Buffer {
  expect(start >= 0 && start + length <= bytes.length);
  return bytes.subarray(start, start + length);
}

const read64 = (bytes: Buffer, at: number): number => Number(slice(bytes, at, 8).readBigUInt64LE());

function splitExtra(extra: Buffer): { times: string; rest: string; zip64: Buffer } {
  const parts = { times: '', rest: '', zip64: extra.subarray(0, 0) };
  let at = 0;
  while (at + 4 <= extra.length) {
    const id = extra.readUInt16LE(at);
    const data = extra.subarray(at + 4, at + 4 + extra.readUInt16LE(at + 2));
    const times = TIMES_IN_EXTRA[id];
    if (id === ZIP64_EXTRA) parts.zip64 = data;
    if (times) parts.times += data.toString('hex', ...times);
    const ignored = id === ZIP64_EXTRA ? ([0, 24] as const) : times;
    parts.rest += extra.toString('hex', at, at + 4) + masked(data, ignored ? [ignored] : []).toString('hex');
    at += 4 + data.length;
  }
  parts.rest += extra.toString('hex', at);
  return parts;
}

interface Directory {
  start: number;
  end: number;
  /** What the stated offsets lack, where something was put before the archive. */
  shift: number;
  ending: Buffer;
}

/** Where the end record is, which a comment may follow. -1 if there is none. */
export function findEnd(bytes: Buffer): number {
  const from = Math.max(0, bytes.length - 22 - 0xffff);
  const at = bytes.subarray(from).lastIndexOf('PK\x05\x06', -22, 'latin1');
  return at < 0 ? -1 : from + at;
}

function findDirectory(bytes: Buffer): Directory {
  const at = findEnd(bytes);
  const record = slice(bytes, at, 22);
  expect(record.readUInt32LE(0) === END && record.readUInt32LE(4) === 0);
  expect(at + 22 + record.readUInt16LE(20) === bytes.length);
  let [end, size, offset] = [at, record.readUInt32LE(12), record.readUInt32LE(16)];
  if (at >= 76 && bytes.readUInt32LE(at - 20) === LOCATOR_64) {
    end = at - 76;
    expect(bytes.readUInt32LE(end) === END_64);
    [size, offset] = [read64(bytes, end + 40), read64(bytes, end + 48)];
  }
  const versionsAndCounts = [bytes.subarray(end, Math.min(end + 40, at)), record.subarray(8, 12)];
  const ending = Buffer.concat([...versionsAndCounts, bytes.subarray(at + 22)]);
  expect(end >= size + offset);
  return { start: end - size, end, shift: end - size - offset, ending };
}

function inflate(stored: Buffer, size: number, probe: Probe): Buffer {
  probe.spend(size);
  const content = Buffer.alloc(size);
  let filled = 0;
  try {
    const inflater = new Inflate((piece) => {
      content.set(piece, filled);
      filled += piece.length;
    });
    // In small pushes, so that a member which lies about its size is stopped early.
    const step = Math.max(PUSH_SIZE, Math.ceil(size / 256));
    for (let at = 0; at < stored.length; at += step)
      inflater.push(stored.subarray(at, at + step), at + step >= stored.length);
  } catch {
    throw new NotZip();
  }
  expect(filled === size);
  return content;
}

/** Whether bytes are a data descriptor that repeats what the directory says, and nothing more. */
function isDescriptor(bytes: Buffer, crc: number, storedSize: number, size: number): boolean {
  const signed = bytes.length % 8 === 0 && bytes.length > 0 && bytes.readUInt32LE(0) === DESCRIPTOR;
  const fields = bytes.subarray(signed ? 4 : 0);
  if (fields.length !== 12 && fields.length !== 20) return false;
  const sizes =
    fields.length === 12
      ? [fields.readUInt32LE(4), fields.readUInt32LE(8)]
      : [read64(fields, 4), read64(fields, 12)];
  return fields.readUInt32LE(0) === crc && sizes[0] === storedSize && sizes[1] === size;
}

interface Placed {
  member: Member;
  start: number;
  end: number;
  /** Whether the bytes between this member and the next are its data descriptor. */
  owns(gap: Buffer): boolean;
}

function readMember(bytes: Buffer, at: number, shift: number, probe: Probe): [Placed, next: number] {
  const central = slice(bytes, at, 46);
  expect(central.readUInt32LE(0) === CENTRAL);
  let next = at + 46;
  const [name, extraBytes, comment] = [28, 30, 32].map((field) => {
    const piece = slice(bytes, next, central.readUInt16LE(field));
    next += piece.length;
    return piece;
  }) as [Buffer, Buffer, Buffer];
  const extra = splitExtra(extraBytes);
  let wide = 0;
  const [size, storedSize, offset] = [24, 20, 42].map((field) =>
    central.readUInt32LE(field) === IN_ZIP64 ? read64(extra.zip64, 8 * wide++) : central.readUInt32LE(field),
  ) as [number, number, number];
  const [flags, method, crc] = [central.readUInt16LE(8), central.readUInt16LE(10), central.readUInt32LE(16)];

  const start = offset + shift;
  const local = slice(bytes, start, 30);
  expect(local.readUInt32LE(0) === LOCAL && slice(bytes, start + 30, local.readUInt16LE(26)).equals(name));
  const localExtraBytes = slice(bytes, start + 30 + name.length, local.readUInt16LE(28));
  const localExtra = splitExtra(localExtraBytes);
  const dataStart = start + 30 + name.length + localExtraBytes.length;
  const stored = slice(bytes, dataStart, storedSize);
  // A reader that streams goes by the local header, so that must repeat the directory or leave these open.
  const stated = [crc, storedSize, size].map((value, field) => {
    const own = local.readUInt32LE(14 + 4 * field);
    return own === value ? 'same' : own;
  });
  const unpack = (): Buffer => {
    expect(!(flags & ENCRYPTED) && (method === STORED || method === DEFLATED));
    const content = method === STORED ? stored : inflate(stored, size, probe);
    expect(content.length === size && crc32(content) === crc);
    return content;
  };
  const member: Member = {
    name: name.toString('latin1'),
    times: [central.readUInt32LE(12), local.readUInt32LE(10), extra.times, localExtra.times].join(),
    fields: {
      mode: central.readUInt32LE(38),
      'compression method': method,
      comment: comment.toString('latin1'),
      'extra fields': `${extra.rest} ${localExtra.rest}`,
      header: [
        central.toString('hex', 4, 10),
        central.toString('hex', 34, 38),
        local.toString('hex', 4, 10),
        stated,
      ].join(),
    },
    stored,
    claims: `${crc} ${size}`,
    unpack,
  };
  const owns = (gap: Buffer): boolean =>
    !!(flags & HAS_DESCRIPTOR) && isDescriptor(gap, crc, storedSize, size);
  return [{ member, start, end: dataStart + storedSize, owns }, next];
}

export function parseZip(bytes: Buffer, probe: Probe): Zip {
  const directory = findDirectory(bytes);
  const placed: Placed[] = [];
  let [at, covered] = [directory.start, 0];
  while (at < directory.end) {
    const [one, next] = readMember(bytes, at, directory.shift, probe);
    // Members that overlap would make the work quadratic.
    expect((covered += one.end - one.start) <= directory.start);
    placed.push(one);
    at = next;
  }
  expect(at === directory.end);
  const inFile = placed.toSorted((a, b) => a.start - b.start);
  for (const [turn, one] of inFile.entries()) {
    const next = inFile[turn + 1]?.start ?? directory.start;
    expect(one.end <= next);
    const gap = bytes.subarray(one.end, next);
    one.member.fields['trailing bytes'] = one.owns(gap) ? '' : gap.toString('latin1');
  }
  return {
    members: placed.map(({ member }) => member),
    prefix: bytes.subarray(0, inFile[0]?.start ?? directory.start),
    ending: directory.ending,
  };
}
