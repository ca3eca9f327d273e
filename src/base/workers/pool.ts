// This folder runs tasks on worker threads, and passes bytes between them.
import { Worker } from 'node:worker_threads';
import { workerScript } from '../embedded.js';
import { DscError, messageOf } from '../errors.js';
import { Lanes } from './lanes.js';
import type { Reply, TaskMessage } from './messages.js';

interface Running<Result, Event> {
  resolve: (result: Result) => void;
  reject: (error: DscError) => void;
  onEvent?: (event: Event) => void;
}

/** Threads that start when first needed. If one dies, every task fails, and so does every later one. */
export class WorkerPool<Task, Result, Event = never> {
  readonly #workers: (Worker | undefined)[] = [];
  readonly #lanes: Lanes;
  readonly #running = new Map<number, Running<Result, Event>>();
  #nextId = 0;
  #failure: DscError | undefined;

  constructor(
    private readonly script: URL,
    readonly size: number,
  ) {
    this.#lanes = new Lanes(size);
  }

  /** Runs a task on the next idle thread. First come, first served. */
  run(task: Task, onEvent?: (event: Event) => void): Promise<Result> {
    return this.withLane((lane) => this.runOn(lane, task, onEvent));
  }

  /** Reserves the next idle thread for as long as `use` takes. */
  withLane<T>(use: (lane: number) => Promise<T>, order?: { last: boolean }): Promise<T> {
    return this.#lanes.use(use, order);
  }

  /** Runs a task on one thread at once, interleaved with whatever else that thread is doing. */
  runOn(lane: number, task: Task, onEvent?: (event: Event) => void): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.#failure) return reject(this.#failure);
      const message: TaskMessage<Task> = { id: this.#nextId++, task };
      this.#worker(lane).postMessage(message);
      this.#running.set(message.id, { resolve, reject, onEvent });
    });
  }

  /** Ends the threads. Tasks that have not finished fail with `reason`. */
  async close(reason = new DscError('interrupted', 'interrupted')): Promise<void> {
    this.#failure ??= reason;
    for (const { reject } of this.#running.values()) reject(this.#failure);
    this.#running.clear();
    await Promise.all(this.#workers.splice(0).flatMap((worker) => worker?.terminate() ?? []));
  }

  #worker(lane: number): Worker {
    const died = (cause: string): void => {
      const hint = 'Check that the machine has memory to spare, or use --jobs 1.';
      void this.close(new DscError('internal', `a worker thread died: ${cause}`, hint));
    };
    // A small young generation keeps each thread's memory low; the caller's Node flags may not suit a worker.
    const options = { execArgv: [], resourceLimits: { maxYoungGenerationSizeMb: 8 } };
    const start = (script: URL | string): Worker =>
      new Worker(script, { ...options, eval: typeof script === 'string' });
    return (this.#workers[lane] ??= start(workerScript(this.script))
      .on('message', (reply: Reply<Result, Event>) => this.#receive(reply))
      .on('error', (error) => died(messageOf(error)))
      .on('exit', (code) => died(`exit code ${code}`)));
  }

  #receive(reply: Reply<Result, Event>): void {
    const running = this.#running.get(reply.id);
    if ('event' in reply) return running?.onEvent?.(reply.event);
    this.#running.delete(reply.id);
    if ('result' in reply) running?.resolve(reply.result);
    else running?.reject(new DscError(reply.failure.code, reply.failure.message, reply.failure.hint));
  }
}
