import type { ByteString } from '../../base/bytes.js';
import type { LayerEntry } from '../../formats/tar/entry.js';
import { mergeRecords, sameAttributes, xattrsOf } from './attributes.js';
import type { Directory, Journal, Node } from './directory.js';
import type { Attributes } from './node.js';

export type Place = [directory: Directory, name: ByteString];

/** A file's attributes once the header of a hard link to it has been applied. */
export function linkedAttributes(file: Attributes, link: LayerEntry): Attributes {
  const mode = file.type === 'symlink' ? file.mode : link.mode;
  return { ...file, mode, uid: link.uid, gid: link.gid, xattrs: mergeRecords(file.xattrs, xattrsOf(link)) };
}

/** Which names share a file. They share one node, so that a name which was replaced since is easy to tell. */
export class HardLinks {
  readonly #places = new Map<Node, Place[]>();
  readonly #altered = new Map<Node, Attributes>();

  add(file: Node, original: Place | undefined, link: Place, entry: LayerEntry): void {
    const places = this.#places.get(file) ?? (original ? [original] : []);
    places.push(link);
    this.#places.set(file, places);
    const now = this.#altered.get(file) ?? file.attributes;
    const stated = linkedAttributes(now, entry);
    if (!sameAttributes(now, stated)) this.#altered.set(file, stated);
  }

  /** Gives every name of an altered file its new attributes: once a layer, however many links altered it. */
  settle(journal: Journal): void {
    for (const [file, attributes] of this.#altered) {
      const altered = { attributes };
      const places = this.#places
        .get(file)!
        .filter(([directory, name]) => directory.children.get(name) === file);
      for (const [directory, name] of places) journal.set(directory, name, altered);
      this.#places.delete(file);
      this.#places.set(altered, places);
    }
    this.#altered.clear();
  }
}
