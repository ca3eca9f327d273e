type Chunks = AsyncIterable<Buffer>;

const SLOTS = 16;
const SLOT_SIZE = 2 ** 20;

// The control words: slots written, whether the ring is abandoned, slots read by each reader, each slot's length.
const WRITTEN = 0;
const ABANDONED = 1;
const READ = 2;
const LENGTHS = 4;
// In whole cache lines, so that the slots are aligned.
const CONTROL_BYTES = Math.ceil((4 * (LENGTHS + SLOTS)) / 64) * 64;
// The count of a reader that has left.
const GONE = 2 ** 31 - 1;

/** Carries a stream from one thread to one or two others through shared memory. Each reader sees every byte. */
export class Ring {
  readonly #control: Int32Array;

  constructor(readonly memory = new SharedArrayBuffer(CONTROL_BYTES + SLOTS * SLOT_SIZE)) {
    this.#control = new Int32Array(memory, 0, CONTROL_BYTES / 4);
  }

  /** Readies it for another stream, once its writer and readers are done. */
  reset(): void {
    this.#control.fill(0);
  }

  /** Ends all waiting: a thread on the other side has failed. */
  abandon(): void {
    Atomics.store(this.#control, ABANDONED, 1);
    for (const word of [WRITTEN, READ, READ + 1]) Atomics.notify(this.#control, word);
  }

  /** Writes `chunks` for as long as it has a reader. The readers see an end also if `chunks` throws. */
  async fill(chunks: Chunks, readers: number): Promise<void> {
    let [turn, length] = [0, 0];
    const publish = async (): Promise<boolean> => {
      this.#control[LENGTHS + (turn % SLOTS)] = length;
      length = 0;
      this.#advance(WRITTEN, ++turn);
      for (let reader = 0; reader < readers; reader++)
        if (!(await this.#reached(READ + reader, turn - SLOTS + 1))) return false;
      return this.#control.subarray(READ, READ + readers).some((count) => count !== GONE);
    };
    try {
      for await (const chunk of chunks) {
        for (let at = 0; at < chunk.length;) {
          const piece = chunk.subarray(at, at + SLOT_SIZE - length);
          // `set` on shared memory copies word by word. `fill` copies with memcpy.
          this.#slot(turn).fill(piece, length, length + piece.length);
          at += piece.length;
          length += piece.length;
          if (length === SLOT_SIZE && !(await publish())) return;
        }
      }
    } finally {
      if (length > 0) await publish();
      await publish();
    }
  }

  async *read(reader: number): Chunks {
    try {
      for (let turn = 0; await this.#reached(WRITTEN, turn + 1); this.#advance(READ + reader, ++turn)) {
        const length = this.#control[LENGTHS + (turn % SLOTS)]!;
        if (length === 0) return;
        yield this.#slot(turn).subarray(0, length);
      }
    } finally {
      this.#advance(READ + reader, GONE);
    }
  }

  #slot(turn: number): Buffer {
    return Buffer.from(this.memory, CONTROL_BYTES + (turn % SLOTS) * SLOT_SIZE, SLOT_SIZE);
  }

  #advance(word: number, count: number): void {
    Atomics.store(this.#control, word, count);
    Atomics.notify(this.#control, word);
  }

  /** Waits until a counter has reached `count`. False if the ring is abandoned. */
  async #reached(word: number, count: number): Promise<boolean> {
    while (Atomics.load(this.#control, ABANDONED) === 0) {
      const now = Atomics.load(this.#control, word);
      if (now >= count) return true;
      await Atomics.waitAsync(this.#control, word, now).value;
    }
    return false;
  }
}
