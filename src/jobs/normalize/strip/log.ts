import { byCodeUnit, toText, type ByteString } from '../../../base/bytes.js';

export interface StrippedFiles {
  /** The id of the cause. */
  cause: string;
  paths: string[];
  /** How much smaller they made the layers, before compression. Negative if they grew. */
  bytesSaved: number;
}

export interface StrippedNoise {
  /** Leftovers, which were deleted. */
  removed: StrippedFiles[];
  /** Files whose time stamps were set to the epoch. */
  rewritten: StrippedFiles[];
  /** Files that keep their time stamps, because `checksumFile` has their checksum or signature. */
  kept: { path: string; checksumFile: string }[];
}

class FilesByCause {
  readonly #causes = new Map<string, { paths: Set<ByteString>; bytesSaved: number }>();

  add(path: ByteString, cause: string, bytesSaved: number): void {
    const files = this.#causes.get(cause) ?? { paths: new Set(), bytesSaved: 0 };
    this.#causes.set(cause, files);
    files.paths.add(path);
    files.bytesSaved += bytesSaved;
  }

  list(): StrippedFiles[] {
    return [...this.#causes]
      .sort(([a], [b]) => byCodeUnit(a, b))
      .map(([cause, { paths, bytesSaved }]) => ({ cause, paths: [...paths].sort().map(toText), bytesSaved }));
  }
}

/** Notes what is done to one image, for the report. */
export class StripLog {
  readonly removed = new FilesByCause();
  readonly rewritten = new FilesByCause();
  readonly kept = new Map<ByteString, ByteString>();

  result(): StrippedNoise {
    const kept = [...this.kept].map(([path, list]) => ({ path: toText(path), checksumFile: toText(list) }));
    return { removed: this.removed.list(), rewritten: this.rewritten.list(), kept };
  }
}
