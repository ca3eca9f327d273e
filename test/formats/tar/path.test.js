import { posix } from 'node:path';
import fc from 'fast-check';
import t from 'tap';
import { byCodeUnit } from '../../../dist/lib/base/bytes.js';
import { byComponent, cleanPath } from '../../../dist/lib/formats/tar/path.js';

const name = fc.string({ unit: fc.constantFrom('a', '.', '/', '/', '-', '\xe9', '\n'), maxLength: 8 });
const holds = (t, property) => t.doesNotThrow(() => fc.assert(property, { seed: 1, numRuns: 3000 }));

t.test('a clean path is the normal form below the root', async (t) => {
  holds(
    t,
    fc.property(name, (one) => cleanPath(one) === posix.normalize(`/${one}/`).slice(1, -1)),
  );
});

t.test('paths are ordered as if the slash were the lowest byte', async (t) => {
  const path = name.map(cleanPath);
  const keyOf = (one) => one.replaceAll('/', '\0');
  holds(
    t,
    fc.property(path, path, (a, b) => Math.sign(byComponent(a, b)) === byCodeUnit(keyOf(a), keyOf(b))),
  );
});
