// Counts the noise that was ignored, since every report has to say how much it was.
import { byCodeUnit, toText, type ByteString } from '../../base/bytes.js';
import { splitPath } from '../../formats/tar/path.js';
import { leftoverAt, type Leftover } from '../../noise/leftovers.js';
import { NOISE_SET } from '../tree/levels.js';
import type { IgnoredCause, IgnoredNoise } from './ignored-noise.js';

interface Found extends Pick<IgnoredCause, 'cause' | 'kind'> {
  paths: Set<ByteString>;
  codeFolders: Set<ByteString>;
}

/** The top directory of the cache that has files in `folder`. */
function cacheAround(folder: ByteString): ByteString {
  const [parent] = splitPath(folder);
  return parent && leftoverAt(parent, 'directory') ? cacheAround(parent) : folder;
}

export class NoiseTally {
  readonly #found = new Map<string, Found>();

  addLeftover(path: ByteString, { id, kind, holdsCode }: Leftover): void {
    const found = this.#add(id, kind, path);
    if (holdsCode) found.codeFolders.add(splitPath(path)[0]);
  }

  addStamp(path: ByteString, cause: string): void {
    this.#add(cause, 'time-stamp', path);
  }

  result(): IgnoredNoise {
    const causes = [...this.#found]
      .sort(([one], [two]) => byCodeUnit(one, two))
      .map(([, { cause, kind, paths, codeFolders }]) => ({
        cause,
        kind,
        files: paths.size,
        codeCaches: [...new Set([...codeFolders].map(cacheAround))].sort().map(toText),
      }));
    return { set: NOISE_SET, causes };
  }

  #add(cause: string, kind: Found['kind'], path: ByteString): Found {
    const key = `${cause} ${kind}`;
    const found = this.#found.get(key) ?? { cause, kind, paths: new Set(), codeFolders: new Set() };
    this.#found.set(key, found);
    found.paths.add(path);
    return found;
  }
}
