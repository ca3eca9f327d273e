// A zip file as members that can be compared, so that no byte is left over.
import { crc32 } from 'node:zlib';
import { Inflate } from 'fflate';
import { sourceOf } from '../../formats/byte-source.js';
import { Window } from '../../formats/window.js';
import {
  CENTRAL,
  extraFields,
  extraRange,
  extraTimes,
  LOCAL,
  ZIP64_EXTRA,
  type HeaderKind,
} from '../../formats/zip/headers.js';
import {
  DEFLATED,
  descriptorFields,
  ENCRYPTED,
  END_SIZE,
  readZip,
  recordOf,
  STORED,
  type Zip,
  type ZipMember,
} from '../../formats/zip/read.js';
import { masked, type Inspection } from './finding.js';
import type { Member } from './members.js';

export interface ZipParts {
  members: Member[];
  /** A launch script, or the program of a self-extracting archive. */
  prefix: Buffer;
  /** The comment, and all else in the end records but sizes and offsets. */
  ending: Buffer;
}

/** A member is encrypted or damaged, or has a compression other than deflate. */
export class UnreadableMember extends Error {}

const PUSH_SIZE = 1024;

function expect(condition: boolean): asserts condition {
  if (!condition) throw new UnreadableMember();
}

/** A header's times, and its extra fields without times, sizes and offsets. */
function splitHeader(header: Buffer, kind: HeaderKind): { times: string; extra: string } {
  const times = extraTimes(header, kind).map(([at, width]) => [at, at + width] as const);
  const sizes = extraFields(header, kind)
    .filter(({ id }) => id === ZIP64_EXTRA)
    .map(({ start, end }) => [start, Math.min(end, start + 24)] as const);
  return {
    times: [header.readUInt32LE(kind.time), times.map((range) => header.toString('hex', ...range))].join(),
    extra: masked(header, [...times, ...sizes]).toString('hex', ...extraRange(header, kind)),
  };
}

function inflate(stored: Buffer, size: number, inspection: Inspection): Buffer {
  inspection.spend(size);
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
    throw new UnreadableMember();
  }
  expect(filled === size);
  return content;
}

function memberOf(
  bytes: Buffer,
  window: Window,
  zip: Zip,
  member: ZipMember,
  inspection: Inspection,
): Member {
  const { flags, method, crc, storedSize, size, dataStart } = member;
  const [central, local] = [recordOf(zip, member), bytes.subarray(member.start, dataStart)];
  const [inCentral, inLocal] = [splitHeader(central, CENTRAL), splitHeader(local, LOCAL)];
  const stored = bytes.subarray(dataStart, dataStart + storedSize);
  const gap = bytes.subarray(dataStart + storedSize, member.next);
  // A reader that streams goes by the local header, so that must repeat the directory or leave these open.
  const stated = [crc, storedSize, size].map((value, field) => {
    const own = local.readUInt32LE(14 + 4 * field);
    return own === value ? 'same' : own;
  });
  const unpack = (): Buffer => {
    expect(!(flags & ENCRYPTED) && (method === STORED || method === DEFLATED));
    const content = method === STORED ? stored : inflate(stored, size, inspection);
    expect(content.length === size && crc32(content) === crc);
    return content;
  };
  return {
    name: member.name,
    times: `${inCentral.times} ${inLocal.times}`,
    fields: {
      mode: central.readUInt32LE(38),
      'compression method': method,
      comment: central.toString('latin1', extraRange(central, CENTRAL)[1]),
      'extra fields': `${inCentral.extra} ${inLocal.extra}`,
      header: [
        central.toString('hex', 4, 10),
        central.toString('hex', 34, 38),
        local.toString('hex', 4, 10),
        stated,
      ].join(),
      'trailing bytes': descriptorFields(window, member) ? '' : gap.toString('latin1'),
    },
    stored,
    claims: `${crc} ${size}`,
    unpack,
  };
}

/** Undefined if the bytes are not a zip file that ends with its comment. */
export function zipParts(bytes: Buffer, inspection: Inspection): ZipParts | undefined {
  const window = new Window(sourceOf(bytes));
  const zip = readZip(window.source);
  if (!zip) return undefined;
  const record = zip.ending.subarray(zip.endRecord);
  if (record.length !== END_SIZE + record.readUInt16LE(20)) return undefined;
  const versionsAndCounts = [zip.ending.subarray(0, Math.min(40, zip.endRecord)), record.subarray(8, 12)];
  return {
    members: zip.members.map((member) => memberOf(bytes, window, zip, member, inspection)),
    prefix: bytes.subarray(0, zip.prefixSize),
    ending: Buffer.concat([...versionsAndCounts, record.subarray(END_SIZE)]),
  };
}
