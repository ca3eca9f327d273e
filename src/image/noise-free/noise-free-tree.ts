// Replays an image's changes, and keeps two trees in step: the full one, and the one without noise.
import { byCodeUnit, type ByteString } from '../../base/bytes.js';
import { FieldHash } from '../../base/hash.js';
import type { Stamp } from '../../formats/tar/entry.js';
import { splitPath } from '../../formats/tar/path.js';
import { leftoverOf } from '../../noise/leftovers.js';
import { addNode, IMPLICIT_DIRECTORY, sameAttributes } from '../tree/attributes.js';
import type { Attributes, Change, TreeNode } from '../tree/node.js';
import { isStubWhenEmpty } from '../tree/visibility.js';
import { isLeftoverDirectory } from './leftover-directory.js';
import { NoiseTally } from './tally.js';
import type { UsedPaths } from './used-paths.js';

export type StampFinder = (path: ByteString, file: Attributes) => Stamp | undefined;

interface CountedNode {
  attributes: Attributes;
  children?: Map<ByteString, CountedNode>;
  hash?: string;
}

interface Leaf {
  attributes: Attributes;
  children?: undefined;
}

/** A directory of the full tree. */
class Folder {
  readonly children = new Map<ByteString, Folder | Leaf>();
  /** Its children in the noise-free tree. */
  readonly counted = new Map<ByteString, CountedNode>();
  /** The children that the current layer may have changed. */
  readonly touched = new Set<ByteString>();

  constructor(
    public attributes: Attributes,
    readonly path: ByteString,
    /** Whether the image uses it, so that nothing below it is a leftover. */
    readonly used: boolean,
  ) {}

  pathOf(name: ByteString): ByteString {
    return this.path ? `${this.path}/${name}` : name;
  }
}

function hashDirectory(directory: CountedNode): string {
  const hash = new FieldHash('directory');
  for (const name of [...directory.children!.keys()].sort()) {
    const child = directory.children!.get(name)!;
    hash.addText(name);
    addNode(hash, child.attributes);
    if (child.children) hash.addText(hashDirectory(child));
  }
  return (directory.hash = hash.hex());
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
    let folder: Folder | undefined;
    for (const { path, after } of changes) {
      const [parent, name] = splitPath(path);
      if (folder?.path !== parent) folder = this.#touch(parent);
      this.#set(folder, name, after);
    }
    const counted: Change[] = [];
    this.#update(this.#root, counted);
    return counted.sort((one, two) => byCodeUnit(one.path, two.path));
  }

  /** The noise-free tree after the last layer, with its hashes. */
  finish(): TreeNode {
    const root = { attributes: IMPLICIT_DIRECTORY, children: this.#root.counted };
    hashDirectory(root);
    return root;
  }

  #touch(path: ByteString): Folder {
    let folder = this.#root;
    for (const name of path ? path.split('/') : []) {
      folder.touched.add(name);
      folder = folder.children.get(name) as Folder;
    }
    return folder;
  }

  #set(parent: Folder, name: ByteString, attributes: Attributes | undefined): void {
    parent.touched.add(name);
    const old = parent.children.get(name);
    if (!attributes) parent.children.delete(name);
    else if (attributes.type !== 'directory') parent.children.set(name, { attributes });
    else if (old instanceof Folder) {
      old.attributes = attributes;
      // Whether a directory is a leftover depends on the owner and mode of its parent.
      for (const [child, node] of old.children) if (node.children) old.touched.add(child);
    } else {
      const path = parent.pathOf(name);
      parent.children.set(name, new Folder(attributes, path, parent.used || this.used.hasDirectory(path)));
    }
  }

  #update(folder: Folder, changes: Change[]): void {
    for (const name of folder.touched) {
      const node = folder.children.get(name);
      const changesBefore = changes.length;
      const now = node?.children
        ? this.#countedDirectory(folder, name, node, changes)
        : node && this.#countedLeaf(folder, name, node);
      const [before, after] = [folder.counted.get(name)?.attributes, now?.attributes];
      if (now) folder.counted.set(name, now);
      else {
        folder.counted.delete(name);
        // What was below a directory goes with it, and is not listed.
        changes.length = changesBefore;
      }
      if (before && after ? !sameAttributes(before, after) : before !== after)
        changes.push({ path: folder.pathOf(name), before, after });
    }
    folder.touched.clear();
  }

  #countedDirectory(
    parent: Folder,
    name: ByteString,
    node: Folder,
    changes: Change[],
  ): CountedNode | undefined {
    this.#update(node, changes);
    const { attributes, path, counted } = node;
    if (counted.size === 0) {
      const isNeeded = node.used || this.used.isVolume(path);
      if (!isNeeded && isLeftoverDirectory(path, attributes, parent.attributes)) return undefined;
      if (parent === this.#root && isStubWhenEmpty(name, attributes)) return undefined;
    }
    return { attributes, children: counted };
  }

  #countedLeaf(parent: Folder, name: ByteString, node: Leaf): CountedNode | undefined {
    const stored = node.attributes;
    if (stored.type !== 'file') return node;
    const path = parent.pathOf(name);
    const leftover = leftoverOf(path, stored);
    if (leftover && !parent.used && !this.used.hasFile(path))
      return void this.tally.addLeftover(path, leftover);
    const stamp = this.findStamp(path, stored);
    if (!stamp) return node;
    this.tally.addStamp(path, stamp.cause);
    return { attributes: { ...stored, size: stamp.size, contentHash: stamp.hash, stored } };
  }
}
