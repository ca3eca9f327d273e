import type { ByteString } from '../../base/bytes.js';
import type { Attributes } from '../tree/node.js';

/** Unknown to an image, which so cannot choose names that all land in one slot. */
const SEED = (Math.random() * 2 ** 32) | 0;

function hashOf(path: ByteString): number {
  let hash = SEED;
  for (let at = 0; at < path.length; at++) {
    hash = Math.imul(hash ^ path.charCodeAt(at), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return hash;
}

/**
 * The last node at each path, and its layer. Unlike a Map, this hash table is in one typed array and has no object
 * for each path, so the garbage collector need not visit it.
 */
export class WrittenPaths {
  readonly #paths: ByteString[] = [];
  readonly #nodes: Attributes[] = [];
  /** Three numbers for each slot: a path's hash, its layer, and its index in the lists plus 1. At most half are used. */
  #slots = new Int32Array(3 * 64);
  /** A path is mostly looked up and then set. */
  #lastPath: ByteString | undefined;
  #lastHash = 0;

  /** With `layer`, only a node of that layer. */
  get(path: ByteString, layer?: number): Attributes | undefined {
    const slot = this.#slotOf(path);
    const index = this.#slots[slot + 2]!;
    return index > 0 && (layer === undefined || layer === this.#slots[slot + 1])
      ? this.#nodes[index - 1]
      : undefined;
  }

  set(path: ByteString, layer: number, node: Attributes): void {
    const slot = this.#slotOf(path);
    const slots = this.#slots;
    slots[slot] = this.#lastHash;
    slots[slot + 1] = layer;
    slots[slot + 2] ||= this.#paths.push(path);
    this.#nodes[slots[slot + 2]! - 1] = node;
    this.reserve(0);
  }

  /** Makes room for so many more paths at once. */
  reserve(more: number): void {
    const old = this.#slots;
    let length = old.length;
    while (length < 6 * (this.#paths.length + more)) length *= 2;
    if (length === old.length) return;
    this.#slots = new Int32Array(length);
    for (let from = 0; from < old.length; from += 3) {
      if (old[from + 2] === 0) continue;
      const to = this.#probe(old[from]!, undefined);
      for (let at = 0; at < 3; at++) this.#slots[to + at] = old[from + at]!;
    }
  }

  #slotOf(path: ByteString): number {
    if (path !== this.#lastPath) this.#lastHash = hashOf((this.#lastPath = path));
    return this.#probe(this.#lastHash, path);
  }

  /** The slot that has the path, or else the first free one. */
  #probe(hash: number, path: ByteString | undefined): number {
    const slots = this.#slots;
    const mask = slots.length / 3 - 1;
    for (let at = hash & mask; ; at = (at + 1) & mask) {
      const index = slots[3 * at + 2]!;
      if (index === 0 || (slots[3 * at] === hash && this.#paths[index - 1] === path)) return 3 * at;
    }
  }
}
