// Replays an image's changes to find those of the tree without noise. That tree is kept only as its differences
// from the full one, since most directories have no noise.
import { byCodeUnit, type ByteString } from '../../base/bytes.js';
import type { Stamp } from '../../formats/tar/entry.js';
import { splitPath } from '../../formats/tar/path.js';
import { leftoverOf } from '../../noise/leftovers.js';
import { IMPLICIT_DIRECTORY, sameAttributes } from '../tree/attributes.js';
import { directoryHash } from '../tree/digests.js';
import type { Attributes, Change, TreeNode } from '../tree/node.js';
import { isStubWhenEmpty } from '../tree/visibility.js';
import { isLeftoverDirectory } from './leftover-directory.js';
import { NoiseTally } from './tally.js';
import type { UsedPaths } from './used-paths.js';

export type StampFinder = (path: ByteString, file: Attributes) => Stamp | undefined;

/** A directory of the full tree. */
class Folder {
  readonly folders = new Map<ByteString, Folder>();
  /** The children that count in another way than they are stored. Undefined stands for one that does not count. */
  noisy: Map<ByteString, Attributes | undefined> | undefined;
  /** How many children count. */
  size = 0;
  /** The folders in it that the current layer may have changed, each as it counted before. */
  touched: Map<ByteString, Attributes | undefined> | undefined;
  /** What the current layer took out of it. That is not listed if the directory itself stops counting. */
  removals: Change[] | undefined;

  constructor(
    public attributes: Attributes,
    readonly path: ByteString,
    /** Whether the image uses it, so that nothing below it is a leftover. */
    readonly used: boolean,
  ) {}

  /** How a child counts, which in the full tree is `stored`. */
  counted(name: ByteString, stored: Attributes | undefined): Attributes | undefined {
    return this.noisy?.has(name) ? this.noisy.get(name) : stored;
  }

  /** Call it before the child's attributes change. */
  touch(name: ByteString, stored: Attributes | undefined): void {
    this.touched ??= new Map();
    if (!this.touched.has(name)) this.touched.set(name, this.counted(name, stored));
  }

  /** Notes how a child counts now. Returns whether that is a change. */
  settle(name: ByteString, stored: Attributes | undefined, { before, after }: Change): boolean {
    if (after === stored) this.noisy?.delete(name);
    else (this.noisy ??= new Map()).set(name, after);
    this.size += Number(after !== undefined) - Number(before !== undefined);
    return before && after ? !sameAttributes(before, after) : before !== after;
  }
}

/** A spread with a new field would give each result a hidden class of its own, of a kilobyte. */
function withoutTimes(stored: Attributes, stamp: Stamp): Attributes {
  const { type, mode, uid, gid, xattrs, linkTarget, deviceMajor, deviceMinor, mtime } = stored;
  const { size, hash: contentHash } = stamp;
  return {
    type,
    mode,
    uid,
    gid,
    xattrs,
    size,
    contentHash,
    linkTarget,
    deviceMajor,
    deviceMinor,
    mtime,
    stored,
  };
}

/** `full` without its noise. A directory that has none is shared, with its hash. */
function treeOf(folder: Folder, full: TreeNode): TreeNode {
  const others = new Map<ByteString, TreeNode | undefined>();
  for (const [name, below] of folder.folders) {
    const node = full.children!.get(name)!;
    const counted = folder.noisy?.has(name) ? undefined : treeOf(below, node);
    if (counted !== node) others.set(name, counted);
  }
  for (const [name, attributes] of folder.noisy ?? []) others.set(name, attributes && { attributes });
  if (others.size === 0) return full;
  const children = new Map(full.children);
  for (const [name, node] of others) {
    if (node) children.set(name, node);
    else children.delete(name);
  }
  return { attributes: full.attributes, children, hash: directoryHash(children) };
}

export class NoiseFreeTree {
  readonly tally = new NoiseTally();
  readonly #root = new Folder(IMPLICIT_DIRECTORY, '', false);

  constructor(
    private readonly used: UsedPaths,
    private readonly findStamp: StampFinder,
  ) {}

  /** Takes how a layer changed the full tree, and returns how it changed the noise-free one. */
  addLayer(changes: readonly Change[]): Change[] {
    const counted: Change[] = [];
    let folder: Folder | undefined;
    for (const change of changes) {
      const [parent, name] = splitPath(change.path);
      if (folder?.path !== parent) folder = this.#touch(parent);
      if (change.after?.type === 'directory') this.#setDirectory(folder, name, change);
      else this.#setLeaf(folder, name, change, counted);
    }
    this.#update(this.#root, counted);
    return counted.sort((one, two) => byCodeUnit(one.path, two.path));
  }

  /** The noise-free tree after the last layer, with its hashes. `full` is the full one. */
  finish(full: TreeNode): TreeNode {
    return treeOf(this.#root, full);
  }

  #touch(path: ByteString): Folder {
    let folder = this.#root;
    for (const name of path ? path.split('/') : []) {
      const below = folder.folders.get(name)!;
      folder.touch(name, below.attributes);
      folder = below;
    }
    return folder;
  }

  #setDirectory(parent: Folder, name: ByteString, { path, before, after }: Change): void {
    parent.touch(name, before);
    const folder = parent.folders.get(name);
    if (folder) {
      folder.attributes = after!;
      // Whether a directory is a leftover depends on the owner and mode of its parent.
      for (const [child, { attributes }] of folder.folders) folder.touch(child, attributes);
    } else {
      parent.folders.set(name, new Folder(after!, path, parent.used || this.used.hasDirectory(path)));
    }
  }

  /** Also for a path that is removed. */
  #setLeaf(parent: Folder, name: ByteString, stored: Change, changes: Change[]): void {
    const { path } = stored;
    if (stored.before?.type === 'directory') {
      parent.folders.delete(name);
      parent.touched?.delete(name);
    }
    const before = parent.counted(name, stored.before);
    const after = stored.after && this.#countedLeaf(parent, path, stored.after);
    const change = before === stored.before && after === stored.after ? stored : { path, before, after };
    if (parent.settle(name, stored.after, change)) (after ? changes : (parent.removals ??= [])).push(change);
  }

  /** Decides which of the touched directories count, from the bottom up. */
  #update(folder: Folder, changes: Change[]): void {
    for (const change of folder.removals ?? []) changes.push(change);
    for (const [name, before] of folder.touched ?? []) {
      const below = folder.folders.get(name)!;
      const changesBefore = changes.length;
      this.#update(below, changes);
      const after = this.#counts(folder, name, below) ? below.attributes : undefined;
      // What was below a directory goes with it, and is not listed.
      if (!after) changes.length = changesBefore;
      const change = { path: below.path, before, after };
      if (folder.settle(name, below.attributes, change)) changes.push(change);
    }
    folder.touched = folder.removals = undefined;
  }

  #counts(parent: Folder, name: ByteString, { attributes, path, size, used }: Folder): boolean {
    if (size > 0) return true;
    const isNeeded = used || this.used.isVolume(path);
    if (!isNeeded && isLeftoverDirectory(path, attributes, parent.attributes)) return false;
    return parent !== this.#root || !isStubWhenEmpty(name, attributes);
  }

  #countedLeaf(parent: Folder, path: ByteString, stored: Attributes): Attributes | undefined {
    if (stored.type !== 'file') return stored;
    const leftover = leftoverOf(path, stored);
    if (leftover && !parent.used && !this.used.hasFile(path))
      return void this.tally.addLeftover(path, leftover);
    const stamp = this.findStamp(path, stored);
    if (!stamp) return stored;
    this.tally.addStamp(path, stamp.cause);
    return withoutTimes(stored, stamp);
  }
}
