import type { ByteString } from '../../base/bytes.js';
import type { Attributes, TreeNode } from './node.js';

export interface Leaf {
  attributes: Attributes;
  children?: undefined;
  /** Where it is known to have just this one name. It saves joining the path again for the list of changes. */
  onlyPath?: ByteString;
}

export type Node = Directory | Leaf;

/**
 * A directory that layers change in place. It remembers what the current layer replaced, so that the layer's
 * changes can be listed at the cost of what it touched, however large the directory is.
 */
export class Directory implements TreeNode {
  readonly children = new Map<ByteString, Node>();
  readonly depth: number;
  hash: string | undefined;
  /** While a layer has touched it: its attributes, and the children that were touched, as they were before. */
  lower: { attributes: Attributes; children: Map<ByteString, Node | undefined> } | undefined;
  /** The last layer that had an entry for it. */
  statedIn = -1;

  constructor(
    public attributes: Attributes,
    readonly bornIn: number,
    readonly parent?: Directory,
    readonly name: ByteString = '',
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
  }

  get path(): ByteString {
    return this.parent?.parent ? `${this.parent.path}/${this.name}` : this.name;
  }

  /** The child as the layers below left it. */
  lowerChild(name: ByteString): Node | undefined {
    return this.lower?.children.has(name) ? this.lower.children.get(name) : this.children.get(name);
  }

  /** Includes names that only the current layer added. */
  *lowerNames(): Iterable<ByteString> {
    yield* this.children.keys();
    for (const name of this.lower?.children.keys() ?? []) if (!this.children.has(name)) yield name;
  }
}

/** The directories that one layer has touched. */
export class Journal {
  readonly touched: Directory[] = [];

  constructor(readonly layer: number) {}

  touch(directory: Directory): void {
    if (directory.lower || directory.bornIn === this.layer) return;
    directory.lower = { attributes: directory.attributes, children: new Map() };
    this.touched.push(directory);
    if (directory.parent) this.#remember(directory.parent, directory.name);
  }

  set(directory: Directory, name: ByteString, node: Node | undefined): void {
    this.#remember(directory, name);
    if (node) directory.children.set(name, node);
    else directory.children.delete(name);
  }

  /** Makes the layer part of the lower tree. */
  commit(): void {
    for (const directory of this.touched) directory.lower = undefined;
  }

  #remember(directory: Directory, name: ByteString): void {
    this.touch(directory);
    const lower = directory.lower?.children;
    if (lower && !lower.has(name)) lower.set(name, directory.children.get(name));
  }
}
