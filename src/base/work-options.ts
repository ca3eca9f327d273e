import type { Limits } from './limits.js';

/** Bytes read so far. `total` is unknown for a pipe. */
export interface Progress {
  label: string;
  done: number;
  total?: number;
}

/** What every job of the library accepts. None of it changes a result. */
export interface WorkOptions {
  /** The most threads to use. Default: the CPUs that this process may use. */
  jobs?: number;
  limits?: Partial<Limits>;
  /** Stops the job, which removes what it made and rejects with the code `interrupted`. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}
