// Looking into an image as it was after any one of its layers.
import type { ByteString } from '../../../base/bytes.js';
import type { Attributes, Change, TreeNode } from '../../../image/tree/node.js';
import type { ImageContent } from '../../../image/result.js';
import { followLinks } from '../../../image/tree/tree.js';
import { cleanPath, splitPath } from '../../../formats/tar/path.js';

interface Place extends TreeNode {
  path: ByteString;
  /** The layer since which it has been a directory. What older layers had below it is gone. */
  since: number;
}

export function joinPath(parent: ByteString, name: ByteString): ByteString {
  return parent && name ? `${parent}/${name}` : parent + name;
}

export function isWithin(path: ByteString, folder: ByteString): boolean {
  return folder === '' || path === folder || path.startsWith(`${folder}/`);
}

function changeAt(changes: readonly Change[], path: ByteString): Change | undefined {
  let [low, high] = [0, changes.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (changes[middle]!.path < path) low = middle + 1;
    else high = middle;
  }
  return changes[low]?.path === path ? changes[low] : undefined;
}

/** The tree after one layer, worked out from the layers' changes as far as it is asked about. */
export class Snapshot {
  readonly #root: Place;
  readonly #places = new Map<ByteString, Place | undefined>();

  constructor(
    private readonly image: ImageContent,
    private readonly layer: number,
  ) {
    this.#root = { attributes: image.root.attributes, path: '', since: 0 };
    this.#places.set('', this.#root);
  }

  /** Where a path leads once its links are followed. It need not exist. */
  resolve(path: ByteString): ByteString {
    const child = (parent: Place, name: ByteString): Place | undefined => this.#childOf(parent, name);
    return followLinks(this.#root, path, { child })?.join('/') ?? path;
  }

  /** Follows no links. */
  at(path: ByteString): Attributes | undefined {
    const [folder, name] = splitPath(path);
    let place = this.#places.get(folder);
    if (!place) {
      place = this.#root;
      for (const above of folder.split('/')) place &&= this.#childOf(place, above);
    }
    return place && (name === '' ? place : this.#childOf(place, name))?.attributes;
  }

  #childOf(parent: Place, name: ByteString): Place | undefined {
    const path = joinPath(parent.path, name);
    if (this.#places.has(path)) return this.#places.get(path);

    let place: Place | undefined;
    for (let layer = this.layer; parent.attributes.type === 'directory' && layer >= parent.since; layer--) {
      const change = changeAt(this.image.layers[layer]!.changes, path);
      if (!change) continue;
      if (!change.after) break;
      place = { attributes: place?.attributes ?? change.after, path, since: layer };
      if (place.attributes.type !== 'directory' || change.before?.type !== 'directory') break;
    }
    this.#places.set(path, place);
    return place;
  }
}

export class Layers {
  readonly #snapshots = new Map<number, Snapshot>();
  #contents: Set<string> | undefined;
  #stated: Map<ByteString, boolean> | undefined;

  constructor(private readonly image: ImageContent) {}

  after(layer: number): Snapshot {
    if (!this.#snapshots.has(layer)) this.#snapshots.set(layer, new Snapshot(this.image, layer));
    return this.#snapshots.get(layer)!;
  }

  /** All that any layer ever put at a path. */
  versionsOf(path: ByteString): Attributes[] {
    return this.image.layers.flatMap(({ changes }) => changeAt(changes, path)?.after ?? []);
  }

  writes(layer: number, path: ByteString): boolean {
    return changeAt(this.image.layers[layer]?.changes ?? [], path)?.after !== undefined;
  }

  /** Whether any layer contains a file with these bytes, under any name. */
  haveContent(hash: string): boolean {
    this.#contents ??= new Set(
      this.image.layers.flatMap(({ entries }) => entries.map(({ contentHash }) => contentHash)),
    );
    return this.#contents.has(hash);
  }

  /** Whether a layer states the path, or a link above it, and the tree leaves that out: a stub or an exclusion. */
  leaveOut(path: ByteString): boolean {
    const stated = (this.#stated ??= this.#statedPaths());
    for (let at = path; at !== ''; at = splitPath(at)[0]) {
      if ((at === path ? stated.has(at) : stated.get(at)) && this.versionsOf(at).length === 0) return true;
    }
    return false;
  }

  /** Every path that an entry names or implies, and whether it is a link. */
  #statedPaths(): Map<ByteString, boolean> {
    const stated = new Map<ByteString, boolean>();
    for (const { name, type } of this.image.layers.flatMap(({ entries }) => entries)) {
      const path = cleanPath(name);
      stated.set(path, type === 'symlink' || stated.get(path) === true);
      for (let at = splitPath(path)[0]; !stated.has(at); at = splitPath(at)[0]) stated.set(at, false);
    }
    return stated;
  }
}
