// The names that make an entry a whiteout (SPEC.md, "Applying a layer").
import type { ByteString } from '../../base/bytes.js';
import { splitPath } from '../../formats/tar/path.js';

export const WHITEOUT = '.wh.';
export const OPAQUE = '.wh..wh..opq';
const AUFS_METADATA = '.wh..wh.';

export function kindOf(path: ByteString): 'entry' | 'whiteout' | 'aufs' {
  if (!path.includes(WHITEOUT)) return 'entry';
  if (path.startsWith(AUFS_METADATA) && path !== OPAQUE) return 'aufs';
  return splitPath(path)[1].startsWith(WHITEOUT) ? 'whiteout' : 'entry';
}

export const isOpaqueMarker = (path: ByteString): boolean => splitPath(path)[1] === OPAQUE;

/** The path that a whiteout removes, or the directory that an opaque marker empties. Undefined for other entries. */
export function removedBy(path: ByteString): ByteString | undefined {
  if (!path.includes(WHITEOUT)) return undefined;
  const [parent, name] = splitPath(path);
  if (name === OPAQUE) return parent;
  return name.startsWith(WHITEOUT) ? (parent && `${parent}/`) + name.slice(WHITEOUT.length) : undefined;
}
