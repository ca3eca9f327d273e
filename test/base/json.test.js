import fc from 'fast-check';
import t from 'tap';
import { canonicalJson } from '../../dist/lib/base/canonical-json.js';
import { parseJson } from '../../dist/lib/base/json.js';
import { limits } from '../support/read.js';

const canonical = (text) => canonicalJson(parseJson(Buffer.from(text), limits));

t.test('agrees with JSON.parse', async (t) => {
  const property = fc.property(
    fc.json({ stringUnit: 'grapheme' }),
    (text) => JSON.stringify(parseJson(text, limits)) === JSON.stringify(JSON.parse(text)),
  );
  t.doesNotThrow(() => fc.assert(property, { seed: 1, numRuns: 500 }));
});

t.test('canonical form', async (t) => {
  t.equal(canonical('{ "b": [1.0, 1e3, -0], "a": "\\u00e9\\/" }'), '{"a":"é/","b":[1,1000,0]}');
  t.equal(
    canonical('[9007199254740993, 1e999, 0.10000000000000000001]'),
    '[9007199254740993,1e999,0.10000000000000000001]',
  );
  t.equal(canonical('{"__proto__":{"a":1},"toJSON":2}'), '{"__proto__":{"a":1},"toJSON":2}');
});

t.test('refuses what parsers would read differently', async (t) => {
  for (const text of [
    '{"a":1,"\\u0061":1}',
    '"\\ud800"',
    '{} {}',
    '[1,]',
    '01',
    '"\n"',
    '"a',
    '',
    '\ufeff{}',
    '{a:1}',
  ]) {
    t.throws(() => canonical(text), { code: 'damaged' }, JSON.stringify(text));
  }
  t.throws(() => parseJson(Buffer.from('"\xff"', 'latin1'), limits), { code: 'damaged', message: /UTF-8/ });
  t.throws(() => canonical('['.repeat(100_000)), { code: 'limit', message: /json-depth/ });
});
