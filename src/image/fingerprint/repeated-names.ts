import { toText, type ByteString } from '../../base/bytes.js';
import type { LayerEntry } from '../../formats/tar/entry.js';
import { cleanPath } from '../../formats/tar/path.js';
import { placeAt } from './odd-entries.js';
import type { Irregularity } from './parts.js';

const DESCRIPTION =
  "is in the layer twice; dsc and containerd take the last, while Docker's classic store and podman refuse the layer";

/** Docker and podman index each layer with tar-split, which refuses a name twice. To it, `/a` is not `a`. */
export function repeatedNames(
  layer: number,
  entries: readonly LayerEntry[],
  globalHeaders: readonly ByteString[],
): Irregularity[] {
  const seen = new Set<ByteString>();
  const found: Irregularity[] = [];
  const add = (name: ByteString): void => {
    const path = cleanPath(name);
    const key = name.startsWith('/') ? `/${path}` : path;
    if (seen.size === seen.add(key).size)
      found.push({ ...placeAt(layer, path, DESCRIPTION), part: 'repeated-names', value: toText(key) });
  };
  for (const { name } of entries) add(name);
  globalHeaders.forEach(add);
  return found;
}
