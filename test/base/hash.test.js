import { createHash } from 'node:crypto';
import fc from 'fast-check';
import t from 'tap';
import { FieldHash } from '../../dist/lib/base/hash.js';

const size = fc.oneof(fc.nat(1200), fc.maxSafeNat(), fc.constantFrom(999_999_999, 1e9, 2 ** 31));
// Lengths around each change of method, and around the end of the buffer.
const length = fc.oneof(fc.nat(140), fc.integer({ min: 32_650, max: 32_800 }));
const step = fc.oneof(fc.record({ size }), fc.record({ text: length }), fc.record({ raw: length }));
const BYTES = createHash('shake128', { outputLength: 33_000 }).digest();

t.test('the hash is that of the netstrings, wherever the buffer ends', async (t) => {
  const netstring = (text) => Buffer.from(`${text.length}:${text},`, 'latin1');
  const property = fc.property(fc.array(step, { maxLength: 30, size: 'max' }), (steps) => {
    const hash = new FieldHash('test');
    const expected = createHash('sha256').update(netstring('dsc1/test'));
    for (const { size, text, raw } of steps) {
      if (size !== undefined) {
        hash.addSize(size);
        expected.update(netstring(String(size)));
      } else if (text !== undefined) {
        hash.addText(BYTES.toString('latin1', 0, text));
        expected.update(netstring(BYTES.toString('latin1', 0, text)));
      } else {
        hash.addEncoded(BYTES, 3, 3 + raw);
        expected.update(BYTES.subarray(3, 3 + raw));
      }
    }
    return hash.hex() === expected.digest('hex');
  });
  t.doesNotThrow(() => fc.assert(property, { seed: 1, numRuns: 500 }));
});
