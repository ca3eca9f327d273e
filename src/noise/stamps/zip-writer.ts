// Gives a zip file to an output with new times. A jar has thousands of small members, so an ordinary one is
// handled by its offsets, without a Buffer of its own.
import { copyBytes, toText, viewOf } from '../../base/bytes.js';
import { DscError } from '../../base/errors.js';
import { partOf } from '../../formats/byte-source.js';
import { Window } from '../../formats/window.js';
import {
  CENTRAL,
  IN_ZIP64,
  LOCAL,
  numberAt,
  numberIn,
  OFFSET,
  offsetField,
  sizeFields,
  timeSetter,
  zipTime,
  type Field,
  type SizeFields,
  type TimeSetter,
} from '../../formats/zip/headers.js';
import {
  descriptorFields,
  gapSize,
  HAS_DESCRIPTOR,
  type Zip,
  type ZipMember,
} from '../../formats/zip/read.js';
import type { Nested, Output, StampedFile } from './types.js';
import { endOffsets } from './zip-layout.js';

/** Takes a copy of one local header at a time. Its name and its extra fields have up to 65,535 bytes each. */
const local = Buffer.allocUnsafeSlow(LOCAL.size + 2 * 0xffff);
const localView = viewOf(local);

function localStates({ crc, storedSize, size, flags }: ZipMember, fields: SizeFields): boolean {
  const statedCrc = numberIn(localView, 0, fields[0]);
  const statedStoredSize = numberIn(localView, 0, fields[1]);
  const statedSize = numberIn(localView, 0, fields[2]);
  const mayBeZero = (flags & HAS_DESCRIPTOR) !== 0;
  return (
    (statedCrc === crc || (mayBeZero && statedCrc === 0)) &&
    (statedStoredSize === storedSize || (mayBeZero && statedStoredSize === 0)) &&
    (statedSize === size || (mayBeZero && statedSize === 0))
  );
}

/** Whether the local header says the same about the data as the directory, or leaves it to the descriptor. */
function repeatsDirectory(member: ZipMember): boolean {
  if (localView.getUint16(6, true) !== member.flags || localView.getUint16(8, true) !== member.method)
    return false;
  const isWide = localView.getUint32(18, true) === IN_ZIP64 || localView.getUint32(22, true) === IN_ZIP64;
  const fields = isWide ? sizeFields(local, LOCAL) : LOCAL.sizes;
  return fields !== undefined && localStates(member, fields);
}

export class ZipWriter {
  readonly #setTimes: TimeSetter;
  readonly #window: Window;
  /** A copy of the central directory, which is edited as the members are written. */
  readonly #directory: Buffer;
  readonly #directoryView: DataView;

  constructor(
    private readonly file: StampedFile,
    private readonly zip: Zip,
    private readonly output: Output,
  ) {
    this.#setTimes = timeSetter(zipTime(file.time));
    this.#window = new Window(file.source);
    this.#directory = Buffer.from(zip.directory);
    this.#directoryView = viewOf(this.#directory);
  }

  /** False if the member's two headers disagree. */
  member(member: ZipMember, nested?: Nested): boolean {
    const length = member.dataStart - member.start;
    const at = this.#window.seek(member.start, length);
    copyBytes(this.#window.bytes, at, at + length, local, 0);
    if (!repeatsDirectory(member)) {
      nested?.close();
      return false;
    }
    this.#setTimes(local, LOCAL);
    this.#setTimes(this.#directory, CENTRAL, member.recordStart);
    this.#putOffset(member);
    if (nested) {
      this.#openedMember(member, local.subarray(0, length), nested);
    } else {
      this.output.add(local, 0, length);
      this.#addStored(member.dataStart, member.next - member.dataStart);
    }
    return true;
  }

  end(members: ZipMember[]): void {
    const ending = Buffer.from(this.zip.ending);
    for (const [field, distance] of endOffsets(this.zip)) this.#put(ending, field, this.#offset() + distance);
    for (const { recordStart, recordEnd } of members)
      this.output.add(this.#directory, recordStart, recordEnd);
    this.output.add(ending);
  }

  #addStored(start: number, length: number): void {
    if (!Window.fits(length)) return this.output.addAll(partOf(this.file.source, start, length));
    const at = this.#window.seek(start, length);
    this.output.add(this.#window.bytes, at, at + length);
  }

  #putOffset(member: ZipMember): void {
    const at = member.recordStart + OFFSET[0];
    const offset = this.#offset();
    if (offset <= IN_ZIP64 && this.#directoryView.getUint32(at, true) !== IN_ZIP64)
      return this.#directoryView.setUint32(at, offset, true);
    const record = this.#record(member);
    this.#put(record, offsetField(record)!, offset);
  }

  #openedMember(member: ZipMember, header: Buffer, nested: Nested): void {
    const record = this.#record(member);
    const descriptor = Buffer.from(
      this.file.source.read(member.dataStart + member.storedSize, gapSize(member)),
    );
    const before = [member.crc, member.storedSize, member.size];
    const after = [nested.crc, nested.storedSize, nested.size];
    const places = [
      [header, sizeFields(header, LOCAL)],
      [record, sizeFields(record, CENTRAL)],
      [descriptor, descriptorFields(this.#window, member)],
    ] as const;
    for (const [bytes, fields = []] of places) {
      for (const [at, field] of fields.entries())
        if (numberAt(bytes, field) === before[at]) this.#put(bytes, field, after[at]!);
    }
    this.output.add(header);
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
