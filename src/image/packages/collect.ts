// Takes package lists out of a layer while it is scanned, so that it need not be read again. A pipe cannot be.
import type { ByteString } from '../../base/bytes.js';
import type { LayerEntry } from '../../formats/tar/entry.js';
import { cleanPath } from '../../formats/tar/path.js';
import { managerOf, MANAGERS } from './index.js';
import type { Manager } from './manager.js';
import { MarkerSearch } from './marker-search.js';

export interface CollectOptions {
  /** Also keep these files, unless their content hash starts with one of the given texts. */
  unlessHash?: Map<ByteString, string[]>;
}

export interface CollectRule extends CollectOptions {
  /** The bytes that may still be kept, of package lists and of other files. All threads share it. */
  room: BigInt64Array;
}

const [LISTS, OTHERS] = [0, 1];
const ROOM = [128n << 20n, 32n << 20n];
export const LARGEST_OTHER_FILE = 16 * 2 ** 20;

const FILE_LIST = new RegExp(MANAGERS.flatMap(({ fileList }) => fileList?.source ?? []).join('|'));
/** A package.json that pnpm installed is a hard link to such a file, which may come first in the layer. */
const IN_PNPM_STORE = /\/files\/[0-9a-f]{2}\/[0-9a-f]{126}$/;
const OPENING_BRACE = 0x7b;

export function collectRule(options: CollectOptions): CollectRule {
  const room = new BigInt64Array(new SharedArrayBuffer(8 * ROOM.length));
  room.set(ROOM);
  return { ...options, room };
}

/** The key of what is kept of a record: the whole file, or what a search found in it. */
export const keptKey = ({ name, marker }: Manager, contentHash: string): string =>
  marker ? `${name}:${contentHash}` : contentHash;

/** Reused, since most of the files that are copied into it turn out to be unchanged. */
class Copy {
  #buffer = Buffer.alloc(0);
  #length = 0;

  start(size: number): this {
    if (size > this.#buffer.length) this.#buffer = Buffer.allocUnsafeSlow(2 ** Math.ceil(Math.log2(size)));
    this.#length = 0;
    return this;
  }

  write(data: Uint8Array): void {
    this.#buffer.set(data, this.#length);
    this.#length += data.length;
  }

  get bytes(): Buffer {
    return this.#buffer.subarray(0, this.#length);
  }
}

export class Collector {
  readonly #spare = new Copy();
  #path = '';
  #manager: Manager | undefined;
  #isList = false;
  #copy: Copy | undefined;
  #search: MarkerSearch | undefined;

  constructor(
    private readonly rule: CollectRule,
    private readonly kept: Map<string, Uint8Array>,
  ) {}

  open(entry: LayerEntry): void {
    this.#copy = this.#search = undefined;
    if (entry.type !== 'file' || entry.sparse) return;
    const path = (this.#path = cleanPath(entry.name));
    const manager = (this.#manager = managerOf(path, entry));
    if (manager?.marker) this.#search = new MarkerSearch(manager.marker);
    this.#isList = manager ? !manager.marker : FILE_LIST.test(path);
    const wanted = this.#isList
      ? this.#fits(LISTS, entry.size)
      : entry.size <= LARGEST_OTHER_FILE && (this.rule.unlessHash?.has(path) || this.#inPnpmStore());
    if (wanted) this.#copy = this.#spare.start(entry.size);
  }

  write(data: Uint8Array): void {
    this.#search?.write(data);
    this.#copy?.write(data);
  }

  /** Call it once the entry has its hashes. */
  close({ contentHash, stamp }: LayerEntry): void {
    if (this.#search) this.kept.set(keptKey(this.#manager!, contentHash), this.#search.end());
    if (!this.#copy || this.kept.has(contentHash)) return;
    const { bytes } = this.#copy;
    const known = this.rule.unlessHash?.get(this.#path);
    if (this.#isList || (bytes[0] === OPENING_BRACE && this.#inPnpmStore()))
      this.#keep(LISTS, contentHash, bytes);
    else if (
      known?.every((start) => !contentHash.startsWith(start) && !stamp?.hash.slice(-64).startsWith(start))
    )
      this.#keep(OTHERS, contentHash, bytes);
  }

  #inPnpmStore(): boolean {
    return this.#path.length > 126 && IN_PNPM_STORE.test(this.#path);
  }

  #fits(kind: number, size: number): boolean {
    return size <= Atomics.load(this.rule.room, kind);
  }

  #keep(kind: number, contentHash: string, bytes: Buffer): void {
    if (!this.#fits(kind, bytes.length)) return;
    Atomics.sub(this.rule.room, kind, BigInt(bytes.length));
    this.kept.set(contentHash, new Uint8Array(bytes));
  }
}
