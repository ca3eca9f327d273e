import type { ByteString } from '../../../base/bytes.js';
import type { Lock } from '../lock/lock.js';
import { parseKey, parseState } from './line.js';

/** The short hashes of each file that a lock file lists. Which record applies is known only after the scan. */
export function listedFiles(lock: Lock): Map<ByteString, string[]> {
  const hashes = new Map<ByteString, string[]>();
  const records = [...lock.values()].flatMap(({ platforms }) => [...platforms.values()]);
  for (const [key, value] of records.flatMap(({ files = {} }) => Object.entries(files))) {
    const [{ path, scope }, { hash }] = [parseKey(key), parseState(value)];
    if (scope === 'path' && hash && hash !== 'dir') hashes.set(path, [...(hashes.get(path) ?? []), hash]);
  }
  return hashes;
}
