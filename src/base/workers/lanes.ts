/** Lets a fixed number of things run at once, each in a numbered lane. First come, first served. */
export class Lanes {
  readonly #idle: number[];
  readonly #waiting: ((lane: number) => void)[] = [];
  readonly #waitingLast: ((lane: number) => void)[] = [];

  constructor(size: number) {
    this.#idle = Array.from({ length: size }, (_, lane) => size - 1 - lane);
  }

  /** With `last`, it lets all other waiting work go first. */
  async use<T>(work: (lane: number) => Promise<T>, { last = false } = {}): Promise<T> {
    const queue = last ? this.#waitingLast : this.#waiting;
    const lane = this.#idle.pop() ?? (await new Promise<number>((resolve) => queue.push(resolve)));
    try {
      return await work(lane);
    } finally {
      const next = this.#waiting.shift() ?? this.#waitingLast.shift();
      if (next) next(lane);
      else this.#idle.push(lane);
    }
  }
}
