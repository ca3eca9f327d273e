import type { IgnoredNoise } from '../../image/noise-free/ignored-noise.js';
import type { Digests, Exclusions, Level } from '../../image/tree/levels.js';
import type { ChangeGroup } from './changes/types.js';
import type { Evidence } from './evidence/index.js';
import type { Artifact, Fault, Layer } from '../../image/manifest/image.js';

/** Worst first. An input's verdict is the worst of its images'. */
export const VERDICTS = ['damaged', 'stale', 'not-reproduced', 'unrecorded', 'reproduced', 'intact'] as const;
export type Verdict = (typeof VERDICTS)[number];

/** Where an image first differs from its record. */
export interface Departure {
  /** The strictest level at which the two still agree. */
  match: Level | 'none';
  /** The fields of the normal config that differ, such as `config.Env`. */
  configFields: string[];
  /** If the digests agree: the places that runtimes read differently, and that the two do not share. */
  runtimes?: string[];
  layer?: {
    /** Counted from 1. For `missing`, the number in the recorded image. */
    number: number;
    how: 'differs' | 'added' | 'missing';
    step?: string;
    /** Whether it belongs to the base image. Absent where that cannot be told. */
    base?: boolean;
  };
}

/** One part of the source that is not as recorded. */
export interface MovedInstruction {
  /** `inputs`: its text is the same, but a file or argument that it uses is not. */
  change: 'inputs' | 'added' | 'removed';
  text: string;
  line?: number;
}

/** The result of checking an image against a lock file. */
export interface LockCheck {
  /** Absent if the lock file has no build. */
  build?: string;
  level: Level;
  /** What the lock file records for this platform. */
  recorded?: { source: string; digest: string };
  departure?: Departure;
  moved?: MovedInstruction[];
}

export interface VerifiedImage extends Required<Exclusions> {
  verdict: Verdict;
  names: string[];
  platform: string;
  /** Absent where the input has no manifest of it. */
  manifestDigest?: string;
  /** Of the index that lists it, if there is one. A tag resolves to this. */
  indexDigest?: string;
  digests: Digests;
  /** Present if `digests` ignore noise. */
  noise?: IgnoredNoise;
  layers: Layer[];
  /** The source as it is now. */
  source?: { context: string; dockerfile?: string; checksum: string };
  evidence?: Evidence;
  lock?: LockCheck;
  /** If it does not match its record: the packages and files that differ, by cause. */
  changes?: ChangeGroup[];
  expected?: Expectation[];
}

/** The result of checking an image against one digest of `--expect`. */
export interface Expectation {
  digest: string;
  /** `manifest` if it proved to be the digest of a manifest or index. */
  level: Level | 'manifest';
  matches: boolean;
}

export interface Verification {
  verdict: Verdict;
  input: string;
  format: string;
  /** The images in which no fault was found. */
  images: VerifiedImage[];
  artifacts: Artifact[];
  faults: Fault[];
  /** The blobs whose size and digest were recomputed. */
  checked: { blobs: number; bytes: number };
  /** The lock file that was used. */
  lock?: string;
  /** Unusual things that are not damage, and what was not checked. */
  notes: string[];
  warnings: string[];
}
