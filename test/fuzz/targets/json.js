import assert from 'node:assert';
import { canonicalJson } from '../../../dist/lib/base/canonical-json.js';
import { parseJson } from '../../../dist/lib/base/json.js';
import { limits } from '../../support/read.js';

export const words = [
  '{',
  '}',
  '[',
  ']',
  '"',
  '\\',
  '\\u00e9',
  '\\ud83d\\ude00',
  ':',
  ',',
  'null',
  '-0.0e-1',
  '"__proto__":',
  ' ',
];

export const seeds = () =>
  ['{"a":[1,2.50,-3e2,true,false,null],"b":{"c":"d\\n\\"é"},"":9007199254740993}', '[[],{},"",0]'].map(
    (text) => Buffer.from(text),
  );

/** What is accepted is JSON, and means what `JSON.parse` takes it to mean. */
export function check(bytes) {
  const canonical = canonicalJson(parseJson(bytes, limits));
  const withoutNegativeZero = (_, value) => (value === 0 ? 0 : value);
  assert.deepStrictEqual(
    JSON.parse(canonical, withoutNegativeZero),
    JSON.parse(bytes.toString(), withoutNegativeZero),
  );
  assert.equal(canonicalJson(parseJson(canonical, limits)), canonical);
}
