import { setImmediate, setTimeout } from 'node:timers/promises';
import { DscError, throwIfInterrupted } from '../../base/errors.js';
import type { WorkOptions } from '../../base/work-options.js';
import type { WorkerPool } from '../../workers/pool.js';
import type { Entry } from './disk.js';
import { HASH_LENGTH, hashFiles, KIB_READ, NAME, type HashFailure, type HashJob } from './hash-job.js';

// A thread takes about as long to start as this much work takes.
const FILES_WORTH_THREADS = 3000;
const BYTES_WORTH_THREADS = 64 * 2 ** 20;
const PAUSE_MS = 50;

export interface HashOptions extends WorkOptions {
  /** Called once other threads are at work: the moment for what only this thread can do. */
  onThreads?: () => void;
}

type Outcome = HashFailure | undefined;

function newJob(files: Entry[]): HashJob {
  return {
    paths: files.map((file) => file.disk.absolute(file)),
    counters: new Uint32Array(new SharedArrayBuffer(8)),
    modes: new Uint32Array(new SharedArrayBuffer(files.length * 4)),
    hashes: new Uint8Array(new SharedArrayBuffer(files.length * HASH_LENGTH)),
  };
}

async function startPool(job: HashJob, jobs: number | undefined): Promise<WorkerPool<HashJob, Outcome>> {
  const [{ WorkerPool }, { defaultJobs }] = await Promise.all([
    import('../../workers/pool.js'),
    import('../../workers/cpus.js'),
  ]);
  const helpers = Math.min(jobs ?? defaultJobs(), job.paths.length) - 1;
  return new WorkerPool(new URL('./context-hash.worker.js', import.meta.url), helpers);
}

/** This thread starts alone, and calls others in once the work proves large. */
async function run(job: HashJob, { jobs, signal, onProgress, onThreads }: HashOptions): Promise<Outcome> {
  const work = hashFiles(job);
  let pool: WorkerPool<HashJob, Outcome> | undefined;
  let others: Promise<Outcome[]> = Promise.resolve([]);
  const checkIn = (): void => {
    throwIfInterrupted(signal);
    onProgress?.({ label: 'source files', done: Atomics.load(job.counters, KIB_READ) * 1024 });
  };
  try {
    let next = work.next();
    for (let bytes = 0, pauseAt = Date.now() + PAUSE_MS; !next.done; next = work.next()) {
      bytes += next.value;
      if (!pool && (job.paths.length > FILES_WORTH_THREADS || bytes > BYTES_WORTH_THREADS)) {
        const started = (pool = await startPool(job, jobs));
        others = Promise.all(Array.from({ length: started.size }, () => started.run(job)));
        others.catch(() => undefined);
        onThreads?.();
      }
      if (Date.now() < pauseAt) continue;
      await setImmediate();
      checkIn();
      pauseAt = Date.now() + PAUSE_MS;
    }
    if (next.value || !pool) return next.value;
    for (; ; checkIn()) {
      const outcomes = await Promise.race([others, setTimeout(PAUSE_MS, undefined, { ref: false })]);
      if (outcomes) return outcomes.find(Boolean);
    }
  } finally {
    work.return(undefined);
    await pool?.close();
  }
}

/** Fills in the content and mode of each file. `place` says in an error where the file is read. */
export async function hashEntries(
  files: Entry[],
  options: HashOptions,
  place: (file: Entry, error: DscError) => DscError,
): Promise<void> {
  const job = newJob(files);
  const failure = await run(job, options);
  if (failure) {
    const file = files[failure.index]!;
    const message = failure.message.replace(NAME, () => file.disk.label(file));
    throw place(file, new DscError(failure.code, message, failure.hint));
  }
  const hashes = Buffer.from(job.hashes.buffer);
  for (const [index, file] of files.entries()) {
    file.content = hashes.toString('latin1', index * HASH_LENGTH, (index + 1) * HASH_LENGTH);
    // Windows has no executable bit, and Docker there gives every file one.
    file.mode = process.platform === 'win32' ? (job.modes[index]! | 0o111) & 0o755 : job.modes[index];
  }
}
