// Feeds one target. The current input lies in shared memory, where fuzz.js finds it if this thread hangs or dies.
import { workerData } from 'node:worker_threads';
import { mutate, randomSource } from './mutate.js';

const { name, seed, runs, seconds, counters, current } = workerData;
const target = await import(`./targets/${name}.js`);
const seeds = await target.seeds();
const random = randomSource(seed);

for (const end = Date.now() + 1000 * seconds; counters[0] < runs && Date.now() < end;) {
  const input = (
    counters[0] < seeds.length ? Buffer.from(seeds[counters[0]]) : mutate(random, seeds, target.words)
  ).subarray(0, current.length);
  current.set(input);
  counters[1] = input.length;
  counters[0]++;
  try {
    await target.check(input);
    counters[2]++;
  } catch (error) {
    if (error?.name !== 'DscError' || error.code === 'internal') throw error;
  }
}
counters[3] = 1;
