// rpm's own "ndb" file of package headers (SUSE): pages of slots, each of which points to one header.

const PAGE_SIZE = 4096;
const FILE_HEADER = 32;
/** The size of a slot, and of the start of a blob. Offsets are counted in it too. */
const BLOCK = 16;

/** Undefined if the bytes are not such a file, or are damaged. */
export function ndbHeaders(bytes: Buffer): Buffer[] | undefined {
  const hasMagic = (at: number, magic: string): boolean =>
    at + BLOCK <= bytes.length && bytes.toString('latin1', at, at + magic.length) === magic;
  // The zeros are the format's version.
  if (!hasMagic(0, 'RpmP\0\0\0\0')) return undefined;
  const headers: Buffer[] = [];
  let left = bytes.length;
  for (let slot = FILE_HEADER; slot < bytes.readUInt32LE(12) * PAGE_SIZE; slot += BLOCK) {
    if (!hasMagic(slot, 'Slot')) return undefined;
    const [packageNumber, blob] = [bytes.readUInt32LE(slot + 4), bytes.readUInt32LE(slot + 8) * BLOCK];
    if (blob === 0) continue;
    if (!hasMagic(blob, 'BlbS') || bytes.readUInt32LE(blob + 4) !== packageNumber) return undefined;
    const length = bytes.readUInt32LE(blob + 12);
    // Slots that share a blob would give more bytes than the file has.
    if ((left -= length) < 0 || blob + BLOCK + length > bytes.length) return undefined;
    headers.push(bytes.subarray(blob + BLOCK, blob + BLOCK + length));
  }
  return headers;
}
