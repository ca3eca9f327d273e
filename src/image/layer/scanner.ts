// This folder reads layer blobs: it hashes, decompresses and parses each in one pass, on worker threads.
import { DscError, throwIfInterrupted } from '../../base/errors.js';
import { resolveLimits, type Limits } from '../../base/limits.js';
import type { WorkOptions } from '../../base/work-options.js';
import { peek, type Chunks } from '../../formats/compression/chunks.js';
import { mostUnpacked } from '../../formats/compression/decompress.js';
import { MAGIC_LENGTH, sniffCompression, type Compression } from '../../formats/compression/sniff.js';
import type { LayerEntry } from '../../formats/tar/entry.js';
import { defaultJobs } from '../../base/workers/cpus.js';
import { Lanes } from '../../base/workers/lanes.js';
import { collectRule, type CollectOptions, type CollectRule } from '../packages/collect.js';
import { rangeChunks, type FileRange } from './file-range.js';
import { runPass, type PassPlan, type PassResult } from './pass.js';
import { awaitedLater, laterScan, type BlobFacts, type Needs, type Scan } from './result.js';
import type { Passes, ScanPool, ThreadedScans } from './threaded.js';

/** Bytes to scan: in a file, which is best, or as a stream. */
export interface Scannable {
  size: number;
  range?: FileRange;
  chunks(): Chunks;
}

export interface ScanOptions extends WorkOptions {
  /** Keep the package lists, and the files that it names, for `readFiles`. */
  collect?: CollectOptions;
  /** Use this scanner's threads, which have started and compiled their code already. They end when it is closed. */
  threadsOf?: Scanner;
}

// Below this much work in all, starting threads costs more than they save.
const WORTH_THREADS = 2 ** 22;
const WORTH_A_MESSAGE = 2 ** 16;
const DOWNLOADS = 4;

function planFor(
  { algorithms, depth, keep }: Needs,
  compression: Compression,
  size: number,
  { limits, stamps, collect }: Scanner,
): PassPlan {
  const decode = depth === 'blob' ? 'none' : compression;
  return {
    hash: algorithms,
    decode,
    hashPlain: decode === 'none' ? [] : algorithms,
    files: depth === 'files',
    stamps,
    collect,
    mostBytes: decode === 'none' ? undefined : mostUnpacked(size, limits),
    keep,
    limits,
  };
}

async function compressionAt(range: FileRange): Promise<Compression> {
  const { head, all } = await peek(
    rangeChunks({ ...range, size: Math.min(range.size, MAGIC_LENGTH) }),
    MAGIC_LENGTH,
  );
  await all[Symbol.asyncIterator]().return?.();
  return sniffCompression(head);
}

/** Hashes, decodes and parses blobs: small ones here, large ones on worker threads. Close it when done. */
export class Scanner {
  readonly limits: Limits;
  /** Whether entries get their `stamp`. */
  readonly stamps: boolean;
  readonly collect: CollectRule | undefined;
  readonly #here = new Lanes(DOWNLOADS);
  readonly #stop = (): void => void this.close();
  #threads: Promise<ThreadedScans> | undefined;
  #pool: ScanPool | undefined;
  #jobs: number | undefined;
  #closed = false;
  #total = 0;
  #totalKnown = true;
  #done = 0;

  constructor(
    private readonly label: string,
    private readonly options: ScanOptions,
    { stamps = false } = {},
  ) {
    this.stamps = stamps;
    this.collect = options.collect && collectRule(options.collect);
    this.limits = resolveLimits(options.limits);
    options.signal?.addEventListener('abort', this.#stop);
  }

  /** Starts on all the blobs, the largest first. */
  scanAll(blobs: [Scannable, Needs][]): Scan[] {
    for (const [{ size }] of blobs) this.#total += size;
    const scans: Scan[] = [];
    let previous: Promise<unknown> = Promise.resolve();
    for (const [at, [blob, needs]] of [...blobs.entries()].sort(([, [a]], [, [b]]) => b.size - a.size)) {
      // In turn, so that they reach the threads' queue in this order.
      const started = previous.then(() => this.#start(blob, needs));
      previous = started.catch(() => undefined);
      scans[at] = laterScan(started);
    }
    return scans;
  }

  /** `sha256:<hex>` of a part of a file. */
  async digestOf(range: FileRange): Promise<string> {
    const blob = { size: range.size, range, chunks: () => rangeChunks(range) };
    const [scan] = this.scanAll([[blob, { algorithms: ['sha256'], depth: 'blob' }]]);
    return (await scan!.facts).digests.sha256!;
  }

  /** Scans bytes that come only once. Resolves when all have been taken; the scan may go on for a while. */
  async scanPassing(chunks: Chunks, size: number, needs: Needs): Promise<Scan> {
    this.#total += size;
    this.#totalKnown = false;
    const { scan, taken } = await this.#startStream(chunks, size, needs);
    await taken;
    return scan;
  }

  /** Stops `chunks` when the job is interrupted or has failed. */
  async *guard(chunks: Chunks): Chunks {
    for await (const chunk of chunks) {
      this.#throwIfStopped();
      yield chunk;
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.options.signal?.removeEventListener('abort', this.#stop);
    await this.#threads;
    await this.#pool?.close();
  }

  #throwIfStopped(): void {
    throwIfInterrupted(this.options.signal);
    if (this.#closed) throw new DscError('interrupted', 'interrupted');
  }

  readonly #advance = (bytes: number): void => {
    this.#done += bytes;
    this.options.onProgress?.({
      label: this.label,
      done: this.#done,
      total: this.#totalKnown ? this.#total : undefined,
    });
  };

  #threadsFor(size: number): Promise<ThreadedScans> | undefined {
    this.#throwIfStopped();
    if (this.#total < WORTH_THREADS || size < WORTH_A_MESSAGE) return undefined;
    const jobs = (this.#jobs ??= this.options.jobs ?? defaultJobs());
    if (jobs <= 1) return undefined;
    const owner = this.options.threadsOf ?? this;
    return (this.#threads ??= import('./threaded.js').then(
      ({ newScanPool, ThreadedScans }) =>
        new ThreadedScans((owner.#pool ??= newScanPool(jobs)), this.#advance),
    ));
  }

  async #start(blob: Scannable, needs: Needs): Promise<Scan> {
    const threads = blob.range && (await this.#threadsFor(blob.size));
    if (threads && blob.range) {
      const compression = await compressionAt(blob.range);
      const plan = planFor(needs, compression, blob.size, this);
      return scanOf(compression, threads.scanRange(blob.range, plan, blob.size / this.#total));
    }
    const started = this.#here.use(async () => {
      const { scan, taken } = await this.#startStream(blob.chunks(), blob.size, needs);
      await taken;
      return scan;
    });
    return laterScan(started);
  }

  async #startStream(
    chunks: Chunks,
    size: number,
    needs: Needs,
  ): Promise<{ scan: Scan; taken: Promise<unknown> }> {
    const threads = await this.#threadsFor(size);
    const { head, all } = await peek(this.guard(chunks), MAGIC_LENGTH);
    const compression = sniffCompression(head);
    const plan = planFor(needs, compression, size, this);
    if (threads) {
      const { passes, taken } = threads.scanStream(all, plan, size);
      return { scan: scanOf(compression, passes), taken };
    }
    const entries: LayerEntry[] = [];
    const onEntries = (batch: LayerEntry[]): void => batch.forEach((entry) => entries.push(entry));
    const pass: Promise<PassResult> = runPass(all, plan, { onEntries, onBytes: this.#advance });
    return { scan: scanOf(compression, { hashed: pass, parsed: pass, entries }), taken: pass };
  }
}

function scanOf(compression: Compression, { hashed, parsed, entries }: Passes): Scan {
  const facts = hashed.then(({ size, hashes, plainHashes, decodeFailure }): BlobFacts => {
    return {
      size,
      digests: hashes,
      compression,
      diffIds: compression === 'none' ? hashes : plainHashes,
      failure: decodeFailure,
    };
  });
  const files = parsed.then(({ kept, extras, decodeFailure, tarFailure }) => ({
    entries,
    kept,
    extras,
    failure: decodeFailure ?? tarFailure,
  }));
  return { facts: awaitedLater(facts), files: awaitedLater(files) };
}
