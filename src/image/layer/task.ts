import type { EntryBatch } from './entry-batch.js';
import type { FileRange } from './file-range.js';
import type { PassPlan } from './pass.js';

/** One pass for a worker thread. */
export interface ScanTask {
  input: FileRange | { ring: SharedArrayBuffer; reader: number };
  plan: PassPlan;
  /** A ring that takes the decoded bytes. */
  output?: SharedArrayBuffer;
}

/** Entries, or a count of bytes read. */
export type ScanEvent = EntryBatch | number;
