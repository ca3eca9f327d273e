import { readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { changedError, readError, systemCode } from '../../base/errors.js';
import { rangeChunks } from '../layer/file-range.js';
import { stampOf } from './stamp.js';
import type { Member, Store } from './store.js';

const ABSENT = ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ERR_INVALID_ARG_VALUE'];

function unlessAbsent<T>(path: string, look: () => T): T | undefined {
  try {
    return look();
  } catch (error) {
    if (ABSENT.includes(systemCode(error) ?? '')) return undefined;
    throw readError(path, error);
  }
}

/** Links are followed wherever they lead: Bazel's layouts link every blob to a file outside. */
export function directoryStore(root: string): Store {
  const stamps = new Map<string, string>();
  const member = (path: string): Member | undefined => {
    const stats = statSync(path, { bigint: true });
    // Reading a FIFO or a device could wait, or go on, for ever.
    if (!stats.isFile()) return undefined;
    if (!stamps.has(path)) stamps.set(path, stampOf(stats));
    const range = { path, start: 0, size: Number(stats.size) };
    return { id: realpathSync.native(path), size: range.size, range, chunks: () => rangeChunks(range) };
  };
  return {
    rereadable: true,
    find: (name) => Promise.resolve(unlessAbsent(join(root, name), () => member(join(root, name)))),
    list: (folder = '') =>
      unlessAbsent(join(root, folder), () => readdirSync(join(root, folder)).sort()) ?? [],
    assertUnchanged() {
      for (const [path, stamp] of stamps) {
        if (unlessAbsent(path, () => stampOf(statSync(path, { bigint: true }))) !== stamp)
          throw changedError(path);
      }
    },
    close: () => Promise.resolve(),
  };
}
