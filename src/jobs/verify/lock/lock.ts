// The lock file, dsc.lock: its content, its format and how it is read and written (SPEC.md, "The lock").
import type { FingerprintHashes } from '../../../image/fingerprint/parts.js';
import type { Digests, Level } from '../../../image/tree/levels.js';
import type { SourceRecipe } from '../../../source/recipe.js';

export const LOCK_NAME = 'dsc.lock';
export const LOCK_VERSION = 2;

export interface LockedLayer {
  diffId: string;
  /** The hash of its step of the `content` digest. Absent if it adds nothing to that. */
  step?: string;
}

/** The version of each package, by package manager and by name. Several versions have `, ` between them. */
export type PackageList = Record<string, Record<string, string>>;

/** One source and the image that it gave, for one platform. */
export interface LockRecord {
  source: string;
  /** The parts of the source checksum, to tell which one changed. */
  instructions: { text: string; hash: string }[];
  digests: Digests;
  /** The normal config's hash, and a hash of each of its fields. */
  config: { hash: string; fields: Record<string, string> };
  layers: LockedLayer[];
  /** Where runtimes read the image differently. A record from a version 1 file has none. */
  fingerprint?: FingerprintHashes;
  /** How many of the layers are the base image's. */
  baseLayers?: number;
  packages?: PackageList;
  /** A short description of each file, or folded directory, in the build's own layers. */
  files?: Record<string, string>;
}

export interface LockedBuild {
  /** Its paths are relative to the lock, with forward slashes. It has no platform: each record has its own. */
  recipe: Omit<SourceRecipe, 'resolved'>;
  level: Level;
  exclude: string[];
  excludeLabel: string[];
  /** The set of noise rules that its digests ignore. */
  noiseSet?: number;
  /** Its records have no `files`. */
  noFiles?: boolean;
  platforms: Map<string, LockRecord>;
}

/** The builds, by name. */
export type Lock = Map<string, LockedBuild>;

/** Which build an image belongs to may be known only once it is read, and then it is too late to look for noise. */
export function mayIgnoreNoise(lock: Lock | undefined, name: string | undefined): boolean {
  return [...(lock ?? [])].some(([own, { noiseSet }]) => noiseSet !== undefined && own === (name ?? own));
}
