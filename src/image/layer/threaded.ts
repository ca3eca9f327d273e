// How the passes over large blobs are spread over the worker threads.
import type { Chunks } from '../../formats/compression/chunks.js';
import type { LayerEntry } from '../../formats/tar/entry.js';
import { WorkerPool } from '../../base/workers/pool.js';
import { Ring } from '../../base/workers/ring.js';
import { unpackEntries } from './entry-batch.js';
import type { FileRange } from './file-range.js';
import type { PassPlan, PassResult } from './pass.js';
import { awaitedLater } from './result.js';
import type { ScanEvent, ScanTask } from './task.js';

export interface Passes {
  hashed: Promise<PassResult>;
  /** `entries` is complete once this resolves. */
  parsed: Promise<PassResult>;
  entries: LayerEntry[];
}

const WORTH_TWO_THREADS = 2 ** 22;

/** Whether decoding is worth a worker of its own. zlib has a thread already. */
const splits = ({ decode }: PassPlan): boolean => decode !== 'none' && decode !== 'gzip';
const hashOnly = (plan: PassPlan): PassPlan => ({ ...plan, files: false });
const filesOnly = (plan: PassPlan): PassPlan => ({ ...plan, hash: [] });

export type ScanPool = WorkerPool<ScanTask, PassResult, ScanEvent>;

export const newScanPool = (jobs: number): ScanPool =>
  new WorkerPool(new URL('./scan.worker.js', import.meta.url), jobs);

export class ThreadedScans {
  readonly #pool: ScanPool;
  // Shared memory is freed only when every thread has collected it, so rings are used again.
  readonly #spareRings: Ring[] = [];

  constructor(
    pool: ScanPool,
    private readonly onBytes: (count: number) => void,
  ) {
    this.#pool = pool;
  }

  /** `share` is this blob's part of all the work. */
  scanRange(input: FileRange, plan: PassPlan, share: number): Passes {
    const entries: LayerEntry[] = [];
    if (plan.decode === 'none' && plan.files && input.size >= WORTH_TWO_THREADS) {
      const parsed = this.#pool.run({ input, plan: filesOnly(plan) }, this.#listener(entries, 0.5));
      // The hashing waits until all files are known: it then runs while the main thread builds the tree.
      const hashed = this.#pool.withLane(
        (lane) => this.#pool.runOn(lane, { input, plan: hashOnly(plan) }, this.#listener(entries, 0.5)),
        { last: true },
      );
      return { hashed, parsed, entries };
    }
    const dominant = share * this.#pool.size > 0.5 && input.size >= WORTH_TWO_THREADS;
    const pass = this.#pool.withLane((lane) => this.#run(lane, input, plan, entries, dominant));
    // Its two halves get a thread each. It then ends early, and the tree is built while smaller layers are read.
    if (dominant && splits(plan)) void this.#pool.withLane(() => pass.catch(() => undefined));
    return { hashed: pass, parsed: pass, entries };
  }

  /** `taken` resolves when `chunks` has been read to its end. */
  scanStream(chunks: Chunks, plan: PassPlan, size: number): { passes: Passes; taken: Promise<void> } {
    const entries: LayerEntry[] = [];
    const large = size >= WORTH_TWO_THREADS;
    const twoReaders = large && plan.decode === 'none' && plan.files;
    let onFilling: (filling: Promise<void>) => void;
    const taken = new Promise<void>((resolve) => (onFilling = resolve));
    const pass = this.#pool.withLane((lane) =>
      this.#withRing(async (ring) => {
        const reading = (reader: number): ScanTask['input'] => ({ ring: ring.memory, reader });
        const filling = ring.fill(chunks, twoReaders ? 2 : 1);
        const running = twoReaders
          ? this.#hashBesideFiles(lane, reading(0), reading(1), plan, entries)
          : this.#run(lane, reading(0), plan, entries, large);
        const both = Promise.all([running, filling]);
        onFilling(Promise.race([filling, both]).then(() => undefined));
        return (await both)[0];
      }),
    );
    return { passes: { hashed: pass, parsed: pass, entries }, taken: awaitedLater(taken) };
  }

  /** `weight` is the part of the blob's progress that this pass stands for. */
  #listener(entries: LayerEntry[], weight: number): (event: ScanEvent) => void {
    return (event) =>
      typeof event === 'number' ? this.onBytes(event * weight) : unpackEntries(event, entries);
  }

  async #withRing<T>(use: (ring: Ring) => Promise<T>): Promise<T> {
    const ring = this.#spareRings.pop() ?? new Ring();
    try {
      const result = await use(ring);
      ring.reset();
      this.#spareRings.push(ring);
      return result;
    } catch (error) {
      ring.abandon();
      throw error;
    }
  }

  /** The second half of a split scan shares a neighbouring thread, so that it never waits behind its first half. */
  #runBeside(lane: number, task: ScanTask, entries: LayerEntry[]): Promise<PassResult> {
    return this.#pool.runOn((lane + 1) % this.#pool.size, task, this.#listener(entries, 0));
  }

  async #hashBesideFiles(
    lane: number,
    first: ScanTask['input'],
    second: ScanTask['input'],
    plan: PassPlan,
    entries: LayerEntry[],
  ): Promise<PassResult> {
    // The same thread of a pair parses every layer, so that only one has to compile the parser.
    const parser = lane - (lane % 2);
    const [parsed, { hashes }] = await Promise.all([
      this.#pool.runOn(parser, { input: first, plan: filesOnly(plan) }, this.#listener(entries, 1)),
      this.#runBeside(parser, { input: second, plan: hashOnly(plan) }, entries),
    ]);
    return { ...parsed, hashes };
  }

  /** With `split`, one thread decodes and another hashes and parses. */
  #run(
    lane: number,
    input: ScanTask['input'],
    plan: PassPlan,
    entries: LayerEntry[],
    split: boolean,
  ): Promise<PassResult> {
    if (!split || !splits(plan)) {
      return this.#pool.runOn(lane, { input, plan }, this.#listener(entries, 1));
    }
    return this.#withRing(async ({ memory }) => {
      const decoding = { input, plan: { ...plan, hashPlain: [], files: false }, output: memory };
      const parsing: ScanTask = {
        input: { ring: memory, reader: 0 },
        plan: { ...plan, hash: [], decode: 'none' },
      };
      const [{ size, hashes, decodeFailure }, parsed] = await Promise.all([
        this.#pool.runOn(lane, decoding, this.#listener(entries, 1)),
        this.#runBeside(lane, parsing, entries),
      ]);
      return { ...parsed, size, hashes, decodeFailure };
    });
  }
}
