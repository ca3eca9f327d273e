// The lock file, dsc.lock: its content, its format and how it is read and written (SPEC.md, "The lock").
import type { Digests, Level } from '../../../image/tree/levels.js';
import type { SourceRecipe } from '../../../source/recipe.js';

export const LOCK_NAME = 'dsc.lock';
export const LOCK_VERSION = 2;

export interface LockedLayer {
  diffId: string;
  /** The hash of its step of the `content` digest. Absent if it adds nothing to that. */
  step?: string;
}

/** One source and the image that it gave, for one platform. */
export interface LockRecord {
  source: string;
  /** The parts of the source checksum, to tell which one changed. */
  instructions: { text: string; hash: string }[];
  digests: Digests;
  /** The normal config's hash, and a hash of each of its fields. */
  config: { hash: string; fields: Record<string, string> };
  layers: LockedLayer[];
}

export interface LockedBuild {
  /** Its paths are relative to the lock, with forward slashes. It has no platform: each record has its own. */
  recipe: SourceRecipe;
  level: Level;
  exclude: string[];
  excludeLabel: string[];
  platforms: Map<string, LockRecord>;
}

/** The builds, by name. */
export type Lock = Map<string, LockedBuild>;
