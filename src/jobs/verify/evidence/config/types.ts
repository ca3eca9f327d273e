import type { OwnStep } from '../chain.js';

/** One thing that the Dockerfile says of the config. */
export interface Claim {
  own: OwnStep;
  /** As the image has it. Absent if it lacks it. */
  found: string | undefined;
  wanted: string;
  matches: boolean;
  /** Why it may fail for a sound image. */
  doubt: () => string | undefined;
}
