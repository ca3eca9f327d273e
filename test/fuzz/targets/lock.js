// The two files that users keep: the lock and the checksum file.
import assert from 'node:assert';
import { readFileSync } from 'node:fs';
import { formatLine, parseChecksumFile } from '../../../dist/lib/jobs/digest/checksum-file.js';
import { formatLock, parseLock } from '../../../dist/lib/jobs/verify/lock/format.js';
import { testdata } from '../../support/dsc.js';
import { limits } from '../../support/read.js';

export const words = [
  'null',
  '[]',
  '{}',
  '"__proto__": {},',
  '\\',
  '\\u000a',
  '\r\n',
  '  [linux/arm64]',
  '=======\n',
];

export const seeds = () => [
  readFileSync(testdata('demo/dsc.lock')),
  Buffer.from(
    formatLine(`sha256:${'0'.repeat(64)}`, ' a\\b\n.tar', { platform: 'linux/amd64', name: 'app:1' }).repeat(
      2,
    ),
  ),
];

export function check(bytes) {
  if (bytes.includes('builds')) {
    const text = formatLock(parseLock(bytes, limits));
    return assert.equal(formatLock(parseLock(Buffer.from(text), limits)), text);
  }
  const lines = parseChecksumFile(bytes, 'sums');
  const text = lines.map((line) => formatLine(line.digest, line.input, line)).join('');
  assert.deepStrictEqual(parseChecksumFile(Buffer.from(text), 'sums'), lines);
}
