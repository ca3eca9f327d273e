import type { Json, JsonObject } from '../base/json.js';
import type { Chunks } from '../formats/compression/chunks.js';
import type { Survey } from './fingerprint/survey.js';
import type { FileRange } from './layer/file-range.js';
import type { Scanner } from './layer/scanner.js';
import type { Artifact, CheckedBlob, Fault, Image, Layer } from './manifest/image.js';
import type { LayerEntry } from '../formats/tar/entry.js';
import type { IgnoredNoise } from './noise-free/ignored-noise.js';
import type { Digests } from './tree/levels.js';
import type { Change, TreeNode } from './tree/node.js';

export interface LayerContent extends Layer {
  /** In the archive's order, whiteouts included. */
  entries: readonly LayerEntry[];
  /** How it changed the tree, sorted by path. Stubs, exclusions and restated files are left out. */
  changes: readonly Change[];
}

/** One step of the `content` digest: a layer that counts, with the directories that layers before it only added. */
export interface ContentStep {
  /** Index into `layers`. */
  layer: number;
  changes: readonly Change[];
  hash: string;
}

/** An undamaged image, with everything that dsc computes from it. */
export interface ImageContent extends Image {
  layers: LayerContent[];
  normalConfig: JsonObject;
  /** Hex hash of the normal config. */
  configHash: string;
  /** Two images agree at `content` when their normal configs and the hashes of their steps do. */
  steps: ContentStep[];
  root: TreeNode;
  digests: Digests;
  /**
   * Only if it was read with `ignoreNoise`. `digests`, `steps`, `root` and the layers' `changes` are then those
   * without noise, and `original` has all the files.
   */
  noise?: { original: ImageContent; ignored: IgnoredNoise };
  /** What the fingerprint's parts about files are computed from. */
  survey: Survey;
  /** Exclusions that match nothing. */
  warnings: string[];
}

/** One input, checked. Close it when done. */
export interface Reading<Kind extends Image = ImageContent> {
  /** The input as messages name it. */
  label: string;
  /** `docker save`, `OCI layout`, and so on. */
  format: string;
  /** The images in which no fault was found. */
  images: Kind[];
  artifacts: Artifact[];
  /** Its manifests, indexes and configs, by their digests. */
  documents: ReadonlyMap<string, Json>;
  faults: Fault[];
  /** Unusual things that are not damage, and what was not checked. */
  notes: string[];
  checked: { blobs: number; bytes: number };
  /** False for a pipe, whose layers cannot be read again. */
  rereadable: boolean;
  /**
   * The bytes of files, by content hash, checked against that hash. Each layer is read at most once a call.
   * From a pipe, only what `ReadOptions.keep` kept is there. The caller must limit the total size.
   */
  readFiles(contentHashes: Iterable<string>): Promise<Map<string, Buffer>>;
  /** A layer or an artifact's blob again, as stored. Throws at the end if it no longer has its digest. */
  openBlob(blob: CheckedBlob): Chunks;
  /** For the `threadsOf` of a later read. */
  scanner: Scanner;
  /** Where a blob lies, if it is in a file. What is read from there is not checked again. */
  rangeOf(blob: CheckedBlob): FileRange | undefined;
  /** Throws `changed` if a file of the input is no longer as it was. */
  assertUnchanged(): void;
  close(): Promise<void>;
}
