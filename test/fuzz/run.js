// npm run fuzz -- [--seconds N] [--seed N] [TARGET...]
import { writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { fuzz, TARGETS } from './fuzz.js';

const options = {
  seconds: { type: 'string', default: '180' },
  seed: { type: 'string', default: String(Date.now() % 1e6) },
};
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const queue = positionals.length > 0 ? positionals : [...TARGETS];
const [seconds, seed] = [Number(values.seconds), Number(values.seed)];

async function work() {
  for (let name = queue.shift(); name; name = queue.shift()) {
    const { tried, accepted, failure, input } = await fuzz(name, { seed, seconds });
    console.log(`${name}: ${tried} inputs, ${accepted} accepted, ${failure ? 'FAILED' : 'nothing found'}`);
    if (!failure) continue;
    const path = join(tmpdir(), `dsc-fuzz-${name}-${seed}`);
    writeFileSync(path, input);
    console.log(`${failure}\nThe input is in ${path}`);
    process.exitCode = 1;
  }
}

console.log(`Seed ${seed}, ${seconds} seconds for each of: ${queue.join(', ')}`);
await Promise.all(Array.from({ length: availableParallelism() }, work));
