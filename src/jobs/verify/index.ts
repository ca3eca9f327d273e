export {
  record,
  type RecordedImage,
  type Recording,
  type RecordOptions,
  type RecordOutcome,
} from './record.js';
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
