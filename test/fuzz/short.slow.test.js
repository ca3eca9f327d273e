import t from 'tap';
import { needs } from '../support/tools.js';
import { fuzz, TARGETS } from './fuzz.js';

for (const name of TARGETS) {
  const { tools = [] } = await import(`./targets/${name}.js`);
  t.test(name, needs(...tools), async (t) => {
    const { tried, accepted, failure } = await fuzz(name, { seed: 1, runs: 600 });
    t.strictSame({ tried, failure }, { tried: 600, failure: undefined });
    t.ok(accepted > 0, 'some inputs get past the first checks');
  });
}
