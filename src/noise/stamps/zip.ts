// The times in the headers of a zip file, and in those members that have a rule of their own.
import { toText } from '../../base/bytes.js';
import { DscError } from '../../base/errors.js';
import { enforceLimit } from '../../base/limits.js';
import { crcOf, partOf, type ByteSource } from '../../formats/byte-source.js';
import { inflate } from '../../formats/compression/inflate.js';
import { withSpool } from '../../formats/spool.js';
import {
  CENTRAL,
  dosTime,
  IN_ZIP64,
  LOCAL,
  numberAt,
  offsetField,
  sizeFields,
  timeSetter,
  zipTime,
  type Field,
} from '../../formats/zip/headers.js';
import {
  DEFLATED,
  descriptorFields,
  HAS_DESCRIPTOR,
  localHeaderOf,
  readZip,
  recordOf,
  STORED,
  type Zip,
  type ZipMember,
} from '../../formats/zip/read.js';
import { MemberOpener } from './member-opener.js';
import type { Nested, Output, Pass, StampedFile, StampRule } from './types.js';
import { endOffsets, isDirectory, isPlainZip, isSymlink, zipOrder } from './zip-layout.js';

const JAR_SIGNATURE = /^META-INF\/[^/]+\.SF$/i;
const LONGEST_DESCRIPTOR = 24;

const gapSize = ({ dataStart, storedSize, next }: ZipMember): number => next - dataStart - storedSize;
const gapAfter = (source: ByteSource, member: ZipMember): Buffer =>
  source.read(member.dataStart + member.storedSize, gapSize(member));

/** Other bytes between the members may be found by their offset, so nothing may move then. */
function hasOnlyDescriptors(source: ByteSource, { members }: Zip): boolean {
  return members.every((member) => {
    if (!(member.flags & HAS_DESCRIPTOR)) return gapSize(member) === 0;
    return gapSize(member) <= LONGEST_DESCRIPTOR && !!descriptorFields(gapAfter(source, member), member);
  });
}

/** Whether the local header says the same about the data as the directory, or leaves it to the descriptor. */
function repeatsDirectory(local: Buffer, { flags, method, crc, storedSize, size }: ZipMember): boolean {
  if (local.readUInt16LE(6) !== flags || local.readUInt16LE(8) !== method) return false;
  const fields = sizeFields(local, LOCAL);
  const repeats = (field: Field, value: number): boolean => {
    const stated = numberAt(local, field);
    return stated === value || (stated === 0 && (flags & HAS_DESCRIPTOR) !== 0);
  };
  return !!fields && repeats(fields[0], crc) && repeats(fields[1], storedSize) && repeats(fields[2], size);
}

class ZipWriter {
  readonly #setTimes: ReturnType<typeof timeSetter>;
  /** A copy of the central directory, which is edited as the members are written. */
  readonly #directory: Buffer;

  constructor(
    private readonly file: StampedFile,
    private readonly zip: Zip,
    private readonly output: Output,
  ) {
    this.#setTimes = timeSetter(zipTime(file.time));
    this.#directory = Buffer.from(zip.directory);
  }

  /** False if the member's two headers disagree. */
  member(member: ZipMember, nested?: Nested): boolean {
    const { source } = this.file;
    const local = Buffer.from(localHeaderOf(source, member));
    if (!repeatsDirectory(local, member)) {
      nested?.close();
      return false;
    }
    const record = this.#record(member);
    this.#setTimes(local, LOCAL);
    this.#setTimes(record, CENTRAL);
    this.#put(record, offsetField(record)!, this.#offset());
    if (nested) {
      this.#openedMember(member, local, nested);
    } else {
      this.output.add(local);
      this.output.addAll(partOf(source, member.dataStart, member.next - member.dataStart));
    }
    return true;
  }

  end(members: ZipMember[]): void {
    const ending = Buffer.from(this.zip.ending);
    for (const [field, distance] of endOffsets(this.zip)) this.#put(ending, field, this.#offset() + distance);
    for (const member of members) this.output.add(this.#record(member));
    this.output.add(ending);
  }

  #openedMember(member: ZipMember, local: Buffer, nested: Nested): void {
    const record = this.#record(member);
    const descriptor = Buffer.from(gapAfter(this.file.source, member));
    const before = [member.crc, member.storedSize, member.size];
    const after = [nested.crc, nested.storedSize, nested.size];
    const places = [
      [local, sizeFields(local, LOCAL)],
      [record, sizeFields(record, CENTRAL)],
      [descriptor, descriptorFields(descriptor, member)],
    ] as const;
    for (const [header, fields = []] of places) {
      for (const [at, field] of fields.entries())
        if (numberAt(header, field) === before[at]) this.#put(header, field, after[at]!);
    }
    this.output.add(local);
    this.output.addNested(nested);
    this.output.add(descriptor);
  }

  #record({ recordStart, recordEnd }: ZipMember): Buffer {
    return this.#directory.subarray(recordStart, recordEnd);
  }

  /** A hash gets the shift, which is all that does not follow from the sizes. */
  #offset(): number {
    return this.output.size === undefined ? this.zip.shift : this.output.size - this.zip.shift;
  }

  #put(header: Buffer, [at, width]: Field, value: number): void {
    if (width === 8) header.writeBigUInt64LE(BigInt(value), at);
    else if (value <= IN_ZIP64) header.writeUInt32LE(value, at);
    else {
      const message = `${toText(this.file.name)} would grow past the 4 GiB that its zip headers allow`;
      throw new DscError('unsupported', message, 'Remove it from the image, or split it.');
    }
  }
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
  if (member.method === STORED) return openIfIntact(stored);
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
