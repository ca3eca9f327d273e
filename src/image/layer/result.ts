import type { Compression } from '../../formats/compression/sniff.js';
import type { LayerEntry } from '../../formats/tar/entry.js';
import type { TarExtras } from '../../formats/tar/parser.js';
import type { KeepRule } from './keep.js';
import type { Algorithm, Hashes, Failure } from './pass.js';

/** What to learn of a blob. */
export interface Needs {
  /** Always includes sha256. */
  algorithms: Algorithm[];
  /** `blob`: its hashes. `layer`: also those of its uncompressed bytes. `files`: also its entries. */
  depth: 'blob' | 'layer' | 'files';
  keep?: KeepRule;
}

export interface BlobFacts {
  size: number;
  digests: Hashes;
  compression: Compression;
  diffIds: Hashes;
  /** Why it does not decompress. */
  failure?: Failure;
}

export interface LayerFiles {
  entries: LayerEntry[];
  kept?: Map<string, Uint8Array>;
  extras?: TarExtras;
  /** Why it is not a tar archive that dsc can read. */
  failure?: Failure;
}

/** The files often come before the hashes, so that the tree can be built while those are computed. */
export interface Scan {
  facts: Promise<BlobFacts>;
  files: Promise<LayerFiles>;
}

/** Marks a promise whose failure is seen later, or not at all once another failure has ended the job. */
export function awaitedLater<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => undefined);
  return promise;
}

/** A scan that has yet to start. */
export function laterScan(started: Promise<Scan>): Scan {
  return {
    facts: awaitedLater(started.then((scan) => scan.facts)),
    files: awaitedLater(started.then((scan) => scan.files)),
  };
}
