import type { Both, Side } from '../../base/sides.js';
import type { IgnoredNoise } from '../../image/noise-free/ignored-noise.js';
import type { PackageDrift } from '../../image/packages/manager.js';
import type { Certainty } from '../../noise/causes.js';
import type { Remedy } from '../../noise/remedy.js';
import type { ReadOptions } from '../../image/read.js';
import type { Digests, Level, NoiseOptions } from '../../image/tree/levels.js';
import type { SourceRecipe } from '../../source/recipe.js';

export type { Both, Certainty, PackageDrift, Side };

export interface CompareOptions extends Omit<ReadOptions, 'keep'>, NoiseOptions {
  /** The level at which the images must agree. Default: `content`. */
  level?: Level;
  /** Throw if the images agree, but some runtime loads them differently. Without it, that is a warning. */
  strict?: boolean;
  /** Add unified diffs of text files. */
  patch?: boolean;
  /** List every difference and every line of the diffs, without a limit. */
  all?: boolean;
  /** A new or empty folder, into which both versions of the differing files are written. */
  extract?: string;
  /** The source of the build. Differences then have the line of its Dockerfile. */
  source?: SourceRecipe;
}

/** One property in which a path differs, with its value on each side that has one. */
export interface Aspect extends Partial<Both<string>> {
  /** `type`, `content`, `mode`, `owner`, `link`, `device`, `xattr NAME`, or a tar header's field such as `mtime`. */
  name: string;
}

/** The instruction that most likely made a difference. */
export interface SourceLine {
  /** In the Dockerfile, counted from 1. */
  line: number;
  instruction: string;
  /** The name of its stage, or the number if it has none. */
  stage?: string;
  /** For a file that `COPY --from` brought into the image: its absolute path in that stage. */
  path?: string;
  /** The lines of those COPY instructions, the last one first. */
  copiedAt?: number[];
}

export interface Difference extends Partial<Both<string>> {
  /** Index into `Comparison.images`. */
  image: number;
  /** The file. Every difference has either this or `field`. */
  path?: string;
  /** B's path, if the two names differ only in a content hash or a random ID. `path` is then A's. */
  renamedTo?: string;
  /** The file whose difference causes this one, as a checksum list follows the files that it lists. */
  follows?: string;
  /** The config field, such as `config.Env.MODE`, with its values as JSON in `a` and `b`. Or `layers`, or `platform`. */
  field?: string;
  /** From A to B: `added` is in B alone. */
  change: 'added' | 'removed' | 'changed';
  aspects?: Aspect[];
  /** The layer that wrote it on each side, counted from 1. */
  layer?: Partial<Both<number>>;
  /** The build step that made that layer. */
  step?: string;
  /** Only with the option `source`. */
  source?: SourceLine;
  /** Set where the difference is in a lower layer only: what a later layer does to the file. */
  later?: 'deleted' | 'overwritten';
  cause: string;
  certainty: Certainty;
  /** What differs, in words. */
  detail: string;
  /** Dockerfile text. `...` stands for the step's own words, and what is no instruction is a comment. */
  fix: string;
  /** The same fix as data, for a file whose cause is in the catalogue. */
  remedy?: Remedy;
  /** The drifted package that the file belongs to. */
  package?: PackageDrift;
  patch?: string;
}

export interface CauseCount {
  cause: string;
  certainty: Certainty;
  title: string;
  /** Counts all its differences, also those that are not listed. */
  count: number;
}

/** In bytes. */
export interface Sizes {
  /** As stored in the input, which may be compressed. */
  size: number;
  /** The sum of the sizes of the files. */
  fileSize: number;
}

/** From A to B, in bytes. Negative if B is smaller. */
export interface SizeChange {
  storedBytes: number;
  fileBytes: number;
}

export interface ComparedLayer extends Sizes {
  /** Counted from 1. */
  number: number;
  diffId: string;
  step?: string;
}

/** Two layers that do the same job, or one that has no counterpart. */
export interface LayerPair extends Partial<Both<ComparedLayer>> {
  /** `identical`: the same diff ID. `same-files`: they change the tree alike. */
  state: 'identical' | 'same-files' | 'different' | 'unpaired';
  sizeChange: SizeChange;
}

export interface ImagePair extends Partial<
  Both<{ names: string[]; platform: string; digests: Digests } & Sizes>
> {
  platform: string;
  match: Level | 'none';
  /** In all layers. */
  sizeChange: SizeChange;
  layers: LayerPair[];
  packages: PackageDrift[];
}

export interface ManifestReason {
  cause:
    | 'image-id'
    | 'compression'
    | 'media-types'
    | 'annotations'
    | 'attestations'
    | 'order'
    | 'platforms'
    | 'manifests'
    | 'other-fields'
    | 'json-form';
  detail: string;
  fix: string;
}

/** Two digests, as a registry would know the images by, that differ. */
export interface ManifestDifference extends Both<string> {
  /** For `index`, the digest of a side that has no index is that of its manifest. */
  document: 'manifest' | 'index';
  /** For a manifest: index into `Comparison.images`. */
  image?: number;
  reasons: ManifestReason[];
}

/** The paths of one cause that differ, and that `ignoreNoise` ignored. */
export interface IgnoredDifferences {
  cause: string;
  title: string;
  count: number;
  /** Without `all`, the first 100. */
  paths: string[];
}

/** The options to add, so that the images agree although the differences are not fixed. */
export interface AcceptFlags {
  /** Whether some of the differences are noise. The exclusions are for the rest. */
  ignoreNoise: boolean;
  exclude: string[];
  excludeLabel: string[];
  /** The keys and password hashes among the files that `exclude` would leave out. */
  sensitive: { path: string; what: string }[];
  /** How many differences no option can leave out. With 0, the images would agree. */
  remaining: number;
}

export interface Comparison extends Both<{ label: string; format: string }> {
  /** The strictest level at which all the images agree. */
  match: Level | 'none';
  /** The level that was asked for, and whether the images agree at it. */
  level: Level;
  holds: boolean;
  exclude: string[];
  excludeLabel: string[];
  images: ImagePair[];
  /** Why the manifest or index digests differ, where both inputs have them. No level depends on these. */
  manifests: ManifestDifference[];
  /** The causes of `differences`, most important first. */
  causes: CauseCount[];
  /** Why the images differ at `level`, in the order of `causes`. Empty if and only if they agree. */
  differences: Difference[];
  /** If they agree at `level`: why they differ at the level above `match`. */
  next?: { level: Level; causes: CauseCount[]; fix: string };
  /** With `ignoreNoise`: all the noise that was ignored. Each count is that of the input that has more. */
  noise?: IgnoredNoise;
  /** With `ignoreNoise`: the part of it that differs. */
  ignored?: IgnoredDifferences[];
  /** If they differ at `level`, and an option would help. */
  accept?: AcceptFlags;
  /** What could not be explained or written, and anything unusual in the inputs. */
  warnings: string[];
}
