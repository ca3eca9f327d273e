// What each new layer has to contain. This is worked out from what the old layer does to the tree, so that it
// does not depend on how the builder wrote that layer.
import { byCodeUnit, toText, type ByteString } from '../../base/bytes.js';
import { DscError } from '../../base/errors.js';
import type { Limits } from '../../base/limits.js';
import { applyLayer, emptyTree, type TreeState } from '../../image/tree/apply-layer.js';
import { Journal, type Directory, type Node } from '../../image/tree/directory.js';
import type { Attributes } from '../../image/tree/node.js';
import { nodeAt, sameAttributes } from '../../image/tree/tree.js';
import { LOWER } from '../../image/tree/visibility.js';
import { WHITEOUT } from '../../image/tree/whiteouts.js';
import type { LayerEntry } from '../../formats/tar/entry.js';
import { splitPath } from '../../formats/tar/path.js';

export interface Item {
  path: ByteString;
  /** Absent for a path that is removed. */
  attributes?: Attributes;
  /** For a hard link: the earlier item that contains the file. */
  sameAs?: ByteString;
}

/** A name of something other than a directory that the layer wrote, and what was there before. */
interface Written {
  path: ByteString;
  node: Node;
  old?: Node;
}

// Overlay storage obeys these anew in every layer that states the directory, so no rewrite is safe.
const OVERLAY_XATTR = /^(trusted|user)\.overlay\.(opaque|redirect)$/;

/** Each directory directly before what is in it, and there the removals first. */
function orderKey({ path, attributes }: Item): ByteString {
  const key = `\0${path.replaceAll('/', '\0')}`;
  return attributes ? key : key.replace(/\0[^\0]*$/, '\0$&');
}

function sorted<T extends Item>(items: T[], keyOf: (item: T) => ByteString): T[] {
  return items
    .map((item) => ({ item, key: keyOf(item) }))
    .sort((a, b) => byCodeUnit(a.key, b.key))
    .map(({ item }) => item);
}

export const inLayerOrder = (items: Item[]): Item[] => sorted(items, orderKey);

function collect(
  before: Directory | undefined,
  after: Directory,
  prefix: ByteString,
  items: Item[],
  written: Written[],
): void {
  const names =
    before === after
      ? (after.lower?.children.keys() ?? [])
      : new Set([...(before?.lowerNames() ?? []), ...after.children.keys()]);
  for (const name of names) {
    const [path, old, node] = [prefix + name, before?.lowerChild(name), after.children.get(name)];
    if (node?.children) {
      if (!old || !sameAttributes(LOWER.attributes(old), node.attributes))
        items.push({ path, attributes: node.attributes });
      collect(old?.children && old, node, `${path}/`, items, written);
    } else if (node !== old) {
      if (node) written.push({ path, node, old });
      else items.push({ path });
    }
  }
}

/** Takes the layers of one image in turn. Unlike the digests' tree, this one keeps mount stubs and hard links. */
export class Planner {
  readonly #state: TreeState;
  /** The names that each file was given. Some may have been taken from it since. */
  readonly #names = new Map<Node, ByteString[]>();
  #layer = 0;

  constructor(limits: Limits) {
    this.#state = emptyTree(limits);
  }

  /** The tree after the layers so far. */
  get root(): Directory {
    return this.#state.root;
  }

  /** The items of the next layer, in order. None if it changes nothing. */
  next(entries: readonly LayerEntry[]): Item[] {
    const journal = new Journal(this.#layer++);
    const [items, written]: [Item[], Written[]] = [[], []];
    applyLayer(this.#state, journal, entries);
    collect(this.#state.root, this.#state.root, '', items, written);
    journal.commit();
    this.#addFiles(
      sorted(written, ({ path }) => path),
      items,
    );
    this.#addParents(items);
    return inLayerOrder(items);
  }

  #namesOf(node: Node): ByteString[] {
    return (this.#names.get(node) ?? []).filter((path) => nodeAt(this.#state.root, path) === node);
  }

  /** A file comes with all its names, those of lower layers too: overlay storage cannot link across layers. */
  #addFiles(written: Written[], items: Item[]): void {
    const byFile = new Map<Node, Written[]>();
    for (const one of written) {
      if (!byFile.get(one.node)?.push(one)) byFile.set(one.node, [one]);
    }
    const replaced = new Set<Node>();
    for (const [node, group] of byFile) {
      const { attributes } = node;
      const { old } = group[0]!;
      const earlier = this.#namesOf(node);
      const names = [...new Set([...earlier, ...group.map(({ path }) => path)])];
      this.#names.set(node, names);
      if (old && earlier.length === 0 && !replaced.has(old) && group.every((one) => one.old === old)) {
        replaced.add(old);
        // The lower file can stay: it is the same, and shares itself with no other name.
        if (sameAttributes(old.attributes, attributes) && this.#namesOf(old).length === 0) continue;
      }
      const [first, ...links] = inLayerOrder(names.map((path) => ({ path, attributes })));
      items.push(first!);
      for (const link of links) items.push({ ...link, sameAs: first!.path });
    }
  }

  /** Runtimes differ on a parent that a layer does not state. */
  #addParents(items: Item[]): void {
    const stated = new Set(['', ...items.map(({ path }) => path)]);
    for (const { path } of items) {
      const [parent] = splitPath(path);
      if (stated.has(parent)) continue;
      stated.add(parent);
      items.push({ path: parent, attributes: nodeAt(this.#state.root, parent)!.attributes });
    }
  }
}

export function refuseUnsafeItems(items: Item[]): void {
  for (const { path, attributes } of items) {
    // Only what lies in it can make such a directory: an entry for it would be a whiteout.
    if (splitPath(path)[1].startsWith(WHITEOUT)) {
      throw new DscError(
        'unsupported',
        `the directory ${toText(path)} has the name of a whiteout, so a layer cannot have an entry for it`,
        'Rename it in the build, or keep its layer with --keep-base.',
      );
    }
    const mark =
      attributes?.type === 'directory' && attributes.xattrs.find(([name]) => OVERLAY_XATTR.test(name));
    if (!mark) continue;
    throw new DscError(
      'unsupported',
      `${toText(path)} has the xattr ${mark[0]}, so a rewrite could change what overlay storage shows`,
      'Remove the xattr in the build, or keep its layer with --keep-base.',
    );
  }
}
