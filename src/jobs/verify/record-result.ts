import type { IgnoredNoise } from '../../image/noise-free/ignored-noise.js';
import type { Digests, Exclusions, Level } from '../../image/tree/levels.js';
import type { ChangeGroup } from './changes/types.js';
import type { Evidence } from './evidence/index.js';
import type { Departure, VerifiedImage } from './result.js';

/** With `refused` and `stale`, the lock file is not changed. */
export type RecordOutcome = 'recorded' | 'unchanged' | 'refused' | 'stale';

export interface RecordedImage {
  outcome: RecordOutcome;
  names: string[];
  platform: string;
  digests: Digests;
  /** Present if `digests` ignore noise. */
  noise?: IgnoredNoise;
  source: NonNullable<VerifiedImage['source']>;
  evidence: Evidence;
  /** For `refused`: the digest in the lock file. */
  recorded?: string;
  /** For `refused`. Absent if the exclusions have changed, so that the digests cannot be compared. */
  departure?: Departure;
  /** With `departure`: the packages and files that differ, by cause. */
  changes?: ChangeGroup[];
}

export interface Recording extends Required<Exclusions> {
  outcome: RecordOutcome;
  input: string;
  lock: string;
  build: string;
  level: Level;
  images: RecordedImage[];
  warnings: string[];
}
