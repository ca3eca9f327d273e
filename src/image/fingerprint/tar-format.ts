// The `tar-format` part: headers for which some runtimes refuse a whole layer, and data that belongs to no entry.
import { toText, type ByteString } from '../../base/bytes.js';
import type { LayerEntry } from '../../formats/tar/entry.js';
import type { TarExtras } from '../../formats/tar/parser.js';
import { cleanPath } from '../../formats/tar/path.js';
import { placeAt } from './odd-entries.js';
import type { Irregularity } from './parts.js';

const TWICE =
  "is in the layer twice; dsc and containerd take the last, while Docker's classic store and podman refuse the layer";
const GLOBAL = 'is a global PAX header; dsc and Docker ignore it, while umoci refuses the layer';

/** `layer` is counted from 0. The search for repeated names is left out unless the entries `mayRepeat`. */
export function tarIrregularities(
  layer: number,
  entries: readonly LayerEntry[],
  { globalHeaders, afterEnd }: TarExtras,
  mayRepeat: boolean,
): Irregularity[] {
  const found: Irregularity[] = [];
  const note = (path: ByteString, description: string, value: string): number =>
    found.push({ ...placeAt(layer, path, description), part: 'tar-format', value });
  const seen = new Set<ByteString>();
  const addName = (name: ByteString): void => {
    const path = cleanPath(name);
    // Docker and podman index a layer with tar-split, to which `/a` is not `a`.
    const key = name.startsWith('/') ? `/${path}` : path;
    if (seen.has(key)) note(path, TWICE, `twice ${toText(key)}`);
    seen.add(key);
  };
  if (mayRepeat || globalHeaders.length > 0) for (const { name } of entries) addName(name);
  for (const name of globalHeaders) addName(name);
  if (globalHeaders.length > 0) note(cleanPath(globalHeaders[0]!), GLOBAL, 'global');
  if (afterEnd === 'data') {
    const detail = `layer ${layer + 1} has data after its end marker; no container sees the data, but it is in the layer`;
    found.push({ part: 'tar-format', value: 'data after the end', layer: layer + 1, detail });
  }
  return found;
}
