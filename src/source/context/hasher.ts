import { setImmediate, setTimeout } from 'node:timers/promises';
import { DscError, throwIfInterrupted } from '../../base/errors.js';
import type { WorkOptions } from '../../base/work-options.js';
import { defaultJobs } from '../../base/workers/cpus.js';
import { WorkerPool } from '../../base/workers/pool.js';
import type { Entry } from './disk.js';
import { HASH_LENGTH, hashFiles, KIB_READ, NAME, type HashFailure, type HashJob } from './hash-job.js';

// A thread takes about as long to start as a batch of small files, or this many bytes, take to hash.
const FILES_IN_BATCH = 3000;
const BYTES_WORTH_THREADS = 64 * 2 ** 20;
const PAUSE_MS = 50;

interface Batch {
  files: Entry[];
  job: HashJob;
}

export interface Unreadable {
  file: Entry;
  error: DscError;
}

function newBatch(files: Entry[]): Batch {
  const job = {
    paths: files.map((file) => file.disk.absolute(file)),
    counters: new Uint32Array(new SharedArrayBuffer(8)),
    modes: new Uint32Array(new SharedArrayBuffer(files.length * 4)),
    hashes: new Uint8Array(new SharedArrayBuffer(files.length * HASH_LENGTH)),
  };
  return { files, job };
}

function store({ files, job }: Batch): void {
  const hashes = Buffer.from(job.hashes.buffer);
  for (const [index, file] of files.entries()) {
    file.content = hashes.toString('latin1', index * HASH_LENGTH, (index + 1) * HASH_LENGTH);
    // Windows has no executable bit, and Docker there gives every file one.
    file.mode = process.platform === 'win32' ? (job.modes[index]! | 0o111) & 0o755 : job.modes[index];
  }
}

/**
 * Fills in the content and mode of files. If there are many, other threads start on them while this one still
 * walks. Close it when done.
 */
export class Hasher {
  readonly #added = new Set<Entry>();
  readonly #batches: Batch[] = [];
  readonly #delegated: Promise<void>[] = [];
  #waiting: Entry[] = [];
  #pool: WorkerPool<HashJob, HashFailure | undefined> | undefined;
  #unreadable: Unreadable | undefined;

  constructor(private readonly options: WorkOptions) {}

  /** Passes over what is no file, or was read before. */
  add(entry: Entry): void {
    if (entry.type !== 'file' || entry.content !== undefined || this.#added.has(entry)) return;
    this.#added.add(entry);
    if (this.#waiting.push(entry) < FILES_IN_BATCH) return;
    this.#endBatch();
    this.#startThreads();
  }

  /** Joins in until every file is hashed, or one cannot be. */
  async finish(): Promise<Unreadable | undefined> {
    this.#endBatch();
    let [bytes, pauseAt] = [0, Date.now() + PAUSE_MS];
    for (const batch of this.#batches) {
      const work = hashFiles(batch.job);
      try {
        for (let next = work.next(); ; next = work.next()) {
          if (next.done) this.#note(batch, next.value);
          if (next.done || this.#unreadable) break;
          if ((bytes += next.value) > BYTES_WORTH_THREADS) this.#startThreads();
          if (Date.now() < pauseAt) continue;
          await setImmediate();
          this.#checkIn();
          pauseAt = Date.now() + PAUSE_MS;
        }
      } finally {
        work.return(undefined);
      }
      if (this.#unreadable) return this.#unreadable;
    }
    const others = Promise.all(this.#delegated);
    while (!(await Promise.race([others, setTimeout(PAUSE_MS, undefined, { ref: false })]))) this.#checkIn();
    if (!this.#unreadable) this.#batches.forEach(store);
    return this.#unreadable;
  }

  async close(): Promise<void> {
    await this.#pool?.close();
  }

  #endBatch(): void {
    if (this.#waiting.length === 0) return;
    this.#batches.push(newBatch(this.#waiting));
    this.#waiting = [];
    this.#delegate(this.#batches.at(-1)!);
  }

  #startThreads(): void {
    if (this.#pool) return;
    const helpers = Math.min(this.options.jobs ?? defaultJobs(), this.#added.size) - 1;
    this.#pool = new WorkerPool(new URL('./context-hash.worker.js', import.meta.url), helpers);
    for (const batch of this.#batches) this.#delegate(batch);
  }

  /** Every thread gets every batch, and takes from it whatever is left by then. */
  #delegate(batch: Batch): void {
    for (let lane = 0; lane < (this.#pool?.size ?? 0); lane++) {
      const done = this.#pool!.runOn(lane, batch.job).then((failure) => this.#note(batch, failure));
      done.catch(() => undefined);
      this.#delegated.push(done);
    }
  }

  #note({ files }: Batch, failure: HashFailure | undefined): void {
    if (!failure) return;
    const file = files[failure.index]!;
    const message = failure.message.replace(NAME, () => file.disk.label(file));
    this.#unreadable ??= { file, error: new DscError(failure.code, message, failure.hint) };
  }

  #checkIn(): void {
    throwIfInterrupted(this.options.signal);
    const kibibytes = this.#batches.reduce((sum, { job }) => sum + Atomics.load(job.counters, KIB_READ), 0);
    this.options.onProgress?.({ label: 'source files', done: kibibytes * 1024 });
  }
}
