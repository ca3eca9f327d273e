// The formats that compare looks into. Each input is compared with a fixed version of every format.
import assert from 'node:assert/strict';
import { inspect } from '../../support/compare.js';
import { ar, EARLY, elf, gzip, LATE, pyc, tar, zip } from '../../support/nested.js';

const MARK = 'payload!';
const FILES = { 'a.txt': 'built 2024-05-06 07:08:09\n', 'Main.class': `\0${MARK}` };
const limits = { 'nested-size': 2 ** 20 };

const versionsAt = async (time) => [
  gzip(await tar(FILES, time), time, { level: 0, filename: 'x.tar' }),
  await tar({ 'x.jar': zip(FILES, time, { level: 0 }) }, time, { pax: { atime: String(time) } }),
  zip(FILES, time, { level: 0, extra: { 0x5455: Buffer.from('\x01time') } }),
  zip({ 'x.pyc': pyc('code'.repeat(20), time) }, time),
  ar({ '': '\0\0\0\x01\0\0\0\x50sym\0', ...FILES }, time),
  pyc(MARK, time),
  elf(String(time).repeat(2), MARK),
  Buffer.from(`${new Date(time * 1000).toUTCString()}\r\n${MARK}\n`),
];
const references = await versionsAt(EARLY);

export const seeds = () => versionsAt(LATE);

export const words = [
  'PK\x03\x04',
  'PK\x01\x02',
  'PK\x05\x06',
  'PK\x06\x07',
  'PK\x07\x08',
  '\xff\xff\xff\xff',
  '//',
  '/0',
  '#1/4',
  '`\n',
  'ustar',
];

export async function check(bytes) {
  for (const reference of references) {
    if (reference.equals(bytes)) continue;
    for (const pair of [
      [reference, bytes],
      [bytes, reference],
    ]) {
      const { reasons } = await inspect('x.pyc', ...pair, { limits });
      if (!reasons) continue;
      assert.ok(reasons.length > 0, 'a proof has a reason');
      assert.ok(bytes.includes(MARK) || !reference.includes(MARK), 'a changed payload was proved harmless');
    }
  }
  // Against a version of itself, which reaches what lies behind the checks for equal headers.
  await inspect('etc/shadow', bytes, Buffer.concat([bytes, Buffer.from('\n')]), { limits });
  await inspect('x', bytes, Buffer.concat([bytes, Buffer.alloc(1)]), { limits });
}
