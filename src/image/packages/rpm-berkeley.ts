// The Berkeley DB hash file in which rpm before 4.16 keeps its package headers (RHEL 8, Amazon Linux 2).

const HASH_MAGIC = 0x061561;
const META_SIZE = 512;
const PAGE_HEADER = 26;
/** Where a page's header has these. An overflow page uses `used` for the length of its data. */
const FIELD = { next: 16, items: 20, used: 22, type: 25 };
const PAGE_TYPE = { unsortedHash: 2, overflow: 7, hash: 13 };
const ITEM_TYPE = { inline: 1, offPage: 3 };

class HashFile {
  readonly #pageSize: number;
  /** A page belongs to one value. Reading none twice rules out loops. */
  readonly #seen = new Set<number>();

  constructor(
    private readonly bytes: Buffer,
    private readonly bigEndian: boolean,
  ) {
    this.#pageSize = this.#number(20, 4);
  }

  #number(at: number, size: number): number {
    if (at + size > this.bytes.length) return 0;
    return this.bigEndian ? this.bytes.readUIntBE(at, size) : this.bytes.readUIntLE(at, size);
  }

  /** A value that is stored in a chain of overflow pages. */
  #longValue(firstPage: number, length: number): Buffer | undefined {
    const parts: Buffer[] = [];
    for (let [page, left] = [firstPage, length]; left > 0;) {
      const start = page * this.#pageSize;
      const used = this.#number(start + FIELD.used, 2);
      if (this.bytes[start + FIELD.type] !== PAGE_TYPE.overflow || this.#seen.has(page)) return undefined;
      if (used > left || used + PAGE_HEADER > this.#pageSize) return undefined;
      this.#seen.add(page);
      parts.push(this.bytes.subarray(start + PAGE_HEADER, start + PAGE_HEADER + used));
      [page, left] = [this.#number(start + FIELD.next, 4), left - used];
    }
    return Buffer.concat(parts);
  }

  /** Keys and values take turns. They fill the page from its end, so a value ends where its key starts. */
  *#valuesOfPage(start: number): Generator<Buffer | undefined, void> {
    const itemAt = (item: number): number => start + this.#number(start + PAGE_HEADER + 2 * item, 2);
    let end = start + this.#pageSize;
    for (let item = 0; item + 1 < this.#number(start + FIELD.items, 2); item += 2) {
      const [key, value] = [itemAt(item), itemAt(item + 1)];
      if (value >= key || key >= end) {
        yield undefined;
        return;
      }
      end = value;
      // The key 0 contains the next free package number.
      if (this.#number(key + 1, 4) === 0) continue;
      if (this.bytes[value] === ITEM_TYPE.inline) yield this.bytes.subarray(value + 1, key);
      else if (this.bytes[value] !== ITEM_TYPE.offPage) yield undefined;
      else yield this.#longValue(this.#number(value + 4, 4), this.#number(value + 8, 4));
    }
  }

  values(): Buffer[] | undefined {
    const size = this.#pageSize;
    const end = (this.#number(32, 4) + 1) * size;
    if (size < META_SIZE || end > this.bytes.length) return undefined;
    const values: Buffer[] = [];
    for (let start = size; start < end; start += size) {
      const type = this.bytes[start + FIELD.type];
      if (type !== PAGE_TYPE.hash && type !== PAGE_TYPE.unsortedHash) continue;
      for (const value of this.#valuesOfPage(start)) {
        if (!value) return undefined;
        values.push(value);
      }
    }
    return values;
  }
}

/** Undefined if the bytes are not such a file, or are damaged. */
export function berkeleyHeaders(bytes: Buffer): Buffer[] | undefined {
  if (bytes.length < META_SIZE) return undefined;
  // The file has the byte order of the machine that wrote it.
  const bigEndian = bytes.readUInt32BE(12) === HASH_MAGIC;
  return bigEndian || bytes.readUInt32LE(12) === HASH_MAGIC
    ? new HashFile(bytes, bigEndian).values()
    : undefined;
}
