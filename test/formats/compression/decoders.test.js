import { createHash } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { collect } from '../../../dist/lib/formats/compression/chunks.js';
import { decompress } from '../../../dist/lib/formats/compression/decompress.js';
import { must } from '../../support/dsc.js';
import { inPieces, limits } from '../../support/read.js';
import { needs } from '../../support/tools.js';

const noise = createHash('shake256', { outputLength: 300_000 }).digest();
const SAMPLE = Buffer.concat([noise, Buffer.alloc(2 ** 21), Buffer.from('text '.repeat(50_000))]);

const unpack = (bytes, size = 2 ** 16, own = limits) =>
  collect(decompress(inPieces(bytes, size), own), Infinity);

for (const tool of ['gzip', 'zstd', 'xz', 'bzip2']) {
  t.test(tool, needs(tool), async (t) => {
    const pack = async (input) => (await must(tool, ['-c'], { input })).bytes;
    const [whole, empty, small] = await Promise.all([SAMPLE, Buffer.alloc(0), Buffer.from('tail')].map(pack));
    for (const size of [997, 2 ** 22])
      t.ok((await unpack(whole, size)).equals(SAMPLE), `in pieces of ${size}`);
    for (const size of [1, small.length, 2 ** 16]) {
      t.equal(
        String(await unpack(Buffer.concat([small, empty, small]), size)),
        'tailtail',
        `several members, in pieces of ${size}`,
      );
    }
    for (const cut of [1, 5, whole.length >> 1])
      await t.rejects(unpack(whole.subarray(0, -cut)), { code: 'damaged' }, `${cut} bytes short`);
    const early = decompress(inPieces(small, 1000), limits);
    await early.next();
    await setTimeout(20);
    await t.resolves(early.return(), 'it can be left before its end');
    const flipped = Buffer.from(whole);
    flipped[100_000] ^= 1;
    await t.rejects(unpack(flipped), { code: 'damaged' }, 'a flipped bit');
    await t.rejects(
      unpack(Buffer.concat([small, Buffer.from('junk junk junk')])),
      { code: 'damaged' },
      'junk at the end',
    );
  });
}

t.test('zeros may follow gzip, but may not hide another member', async (t) => {
  const member = gzipSync('a');
  for (const size of [1, member.length, member.length + 1, 4096]) {
    t.equal(String(await unpack(Buffer.concat([member, Buffer.alloc(100)]), size)), 'a');
    await t.rejects(unpack(Buffer.concat([member, Buffer.alloc(1), member]), size), { code: 'damaged' });
  }
});

t.test('zstd: skippable frames, bombs and large windows', needs('zstd'), async (t) => {
  const skippable = Buffer.from('502a4d1803000000aabbcc', 'hex');
  const frame = (await must('zstd', ['-c'], { input: 'a' })).bytes;
  t.equal(String(await unpack(Buffer.concat([skippable, frame, skippable]))), 'a');
  const bomb = (await must('zstd', ['-c'], { input: Buffer.alloc(2 ** 25) })).bytes;
  await t.rejects(unpack(bomb, 4096, { ...limits, expansion: 2 ** 20 }), {
    code: 'limit',
    message: /expansion/,
  });
  await t.rejects(unpack((await must('zstd', ['-c', '--long=30'], { input: noise })).bytes), {
    code: 'unsupported',
    message: /window/,
  });
});

t.test('xz with a check that the decoder lacks is not called damaged', needs('xz'), async (t) => {
  await t.rejects(unpack((await must('xz', ['-c', '--check=sha256'], { input: 'a' })).bytes), {
    code: 'unsupported',
    hint: /xz -dc/,
  });
});

t.test('other bytes pass through, even if they start as bzip2 does', async (t) => {
  t.equal(String(await unpack(Buffer.from('BZh9 is a name'))), 'BZh9 is a name');
});
