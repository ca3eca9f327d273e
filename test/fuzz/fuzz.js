import { readdirSync } from 'node:fs';
import { Worker } from 'node:worker_threads';

const HANG_MS = 30_000;
const LARGEST_INPUT = 2 ** 22;

export const TARGETS = readdirSync(new URL('targets', import.meta.url)).map((file) =>
  file.replace(/\.js$/, ''),
);

/**
 * Mutates a target's seeds and feeds them to its `check`, which may throw a DscError and nothing else.
 * Gives the counts of inputs tried and accepted, and the first `failure` with its `input`.
 */
export function fuzz(name, { seed, runs = Infinity, seconds = Infinity }) {
  // Inputs tried, the current one's length, inputs accepted, and whether the loop came to its end.
  const counters = new Int32Array(new SharedArrayBuffer(16));
  const current = new Uint8Array(new SharedArrayBuffer(LARGEST_INPUT));
  const worker = new Worker(new URL('worker.js', import.meta.url), {
    workerData: { name, seed, runs, seconds, counters, current },
    resourceLimits: { maxOldGenerationSizeMb: 512 },
    execArgv: [],
  });
  let failure;
  let seen = -1;
  const watchdog = setInterval(() => {
    if (counters[0] === seen && seen > 0) {
      failure = 'it hangs';
      void worker.terminate();
    }
    seen = counters[0];
  }, HANG_MS);
  worker.on('error', (error) => (failure = error.stack ?? String(error)));
  return new Promise((resolve) => {
    worker.on('exit', () => {
      clearInterval(watchdog);
      if (!counters[3]) failure ??= 'it waits for something that never comes';
      resolve({
        tried: counters[0],
        accepted: counters[2],
        failure,
        input: Buffer.from(current.subarray(0, counters[1])),
      });
    });
  });
}
