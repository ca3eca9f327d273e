import { partOf, type ByteSource } from '../../formats/byte-source.js';
import type { LayerEntry } from '../../formats/tar/entry.js';
import { RangeSource } from '../../image/layer/file-range.js';
import type { LayerContent, Reading } from '../../image/result.js';

/**
 * The files of uncompressed layers on disk, each read from where it lies. The old layer is not hashed again: every
 * file is hashed when the output is read back, and must then have the hash that it had in the input.
 */
export class FilesInPlace {
  readonly #places = new Map<string, [RangeSource, LayerEntry]>();
  readonly #layers: RangeSource[] = [];

  /** Undefined unless all the files with these content hashes lie like that. Close it when done. */
  static find(reading: Reading, layers: LayerContent[], hashes: string[]): FilesInPlace | undefined {
    const files = new FilesInPlace();
    const isFound = (hash: string): boolean => files.#places.has(hash);
    // A lower layer is needed only for a file that the last one links to.
    for (const layer of layers.toReversed()) {
      const range = layer.compression === 'none' && reading.rangeOf(layer);
      if (!range) return undefined;
      const source = new RangeSource(range);
      files.#layers.push(source);
      for (const entry of layer.entries)
        if (entry.size > 0 && !entry.sparse) files.#places.set(entry.contentHash, [source, entry]);
      if (hashes.every(isFound)) return files;
    }
    return undefined;
  }

  file(hash: string): ByteSource {
    const [layer, { offset, size }] = this.#places.get(hash)!;
    return partOf(layer, offset, size);
  }

  close(): void {
    for (const layer of this.#layers) layer.close();
  }
}
