// `dsc verify` and `dsc record`: check an image against digests, its source and the lock file, and write that file.
export type { ChangeGroup, FileChange, MadeBy, PackageChange } from './changes/types.js';
export { record, type RecordOptions } from './record.js';
export type { RecordedImage, Recording, RecordOutcome } from './record-result.js';
export type {
  Departure,
  Expectation,
  LockCheck,
  MovedInstruction,
  Verdict,
  Verification,
  VerifiedImage,
} from './result.js';
export { verify, type VerifyOptions } from './verify.js';
