// The time stamp rules. The first byte picks the path, and the rest is the file.
import assert from 'node:assert/strict';
import { resolveLimits } from '../../../dist/lib/base/limits.js';
import { EARLY } from '../../support/nested.js';
import { bytes, noiseFreeHash, numbers, sampleAt, SAMPLES, stripped } from '../../support/stamped.js';

const PATHS = Object.keys(SAMPLES);
const limits = resolveLimits({ 'noise-size': 2 ** 20 });

export const seeds = () => PATHS.map((path, at) => bytes(numbers(1, at), sampleAt(path, EARLY)));

export const words = [
  'PK\x03\x04',
  'PK\x01\x02',
  'PK\x05\x06',
  'PK\x06\x07',
  'PK\x07\x08',
  '\xff\xff\xff\xff',
  '\x1f\x8b\x08',
  '`\n',
  '.pyc',
  '.jar',
  '\n',
  ':',
];

export async function check(input) {
  const [path, content] = [PATHS[(input[0] ?? 0) % PATHS.length], input.subarray(1)];
  const hash = await noiseFreeHash(path, content, limits);
  const clean = await stripped(path, content);
  assert.equal(await noiseFreeHash(path, clean, limits), hash, 'stripping changed what counts');
  assert.ok(clean.equals(await stripped(path, clean)), 'stripping again changed the file');
}
