// A time never moves a hash, and every other byte does.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { chunksOf, collect } from '../../../dist/lib/formats/compression/chunks.js';
import { decompress } from '../../../dist/lib/formats/compression/decompress.js';
import { ar, EARLY } from '../../support/nested.js';
import { limits } from '../../support/read.js';
import {
  deb,
  gem,
  noiseFreeHash,
  packed,
  rawGzip,
  rawZip,
  sampleAt,
  SAMPLES,
  stripped,
  tarOf,
} from '../../support/stamped.js';

const time = fc.integer({ min: 315_532_800, max: 2 ** 31 - 1 });
const clock = fc.infiniteStream(time, { noHistory: true }).map((times) => () => times.next().value);

t.test('changing any time changes neither the hash nor the stripped file', async (t) => {
  for (const [path, build] of Object.entries(SAMPLES)) {
    const first = sampleAt(path, EARLY);
    const [hash, clean] = [await noiseFreeHash(path, first), await stripped(path, first)];
    const property = fc.asyncProperty(clock, async (now) => {
      const other = build(now);
      assert.notDeepEqual(other, first);
      assert.equal(await noiseFreeHash(path, other), hash);
      assert.deepEqual(await stripped(path, other), clean);
    });
    await t.resolves(fc.assert(property, { seed: 1, numRuns: 8, endOnFailure: true }), path);
    t.equal(await noiseFreeHash(path, clean), hash, 'stripping keeps the hash');
    t.equal(
      await noiseFreeHash(path, await stripped(path, first, EARLY + 7)),
      hash,
      'also with another epoch',
    );
    t.same(await stripped(path, clean), clean, 'stripping again changes nothing');
  }
});

/* eslint-disable no-control-regex -- the signatures of binary formats */
/** Whether a byte is in a time field, judged from the formats' own documents and not by dsc. */
function timeFieldsOf(path, content) {
  const ranges = [];
  const text = content.toString('latin1');
  const after = (pattern, ...offsets) => {
    for (const { index } of text.matchAll(pattern))
      for (const [from, length] of offsets) ranges.push([index + from, index + from + length]);
  };
  const matches = (pattern) => [...text.matchAll(pattern)].forEach(({ indices }) => ranges.push(indices[1]));
  after(/\xa7\r\r\n/g, [8, 4]);
  after(/\x03\xf3\r\n/g, [4, 4]);
  if (path.endsWith('gz')) after(/\x1f\x8b\x08/g, [4, 4]);
  after(/PK\x03\x04/g, [10, 4]);
  after(/PK\x01\x02/g, [12, 4]);
  after(/UT\t\0/g, [5, 8]);
  after(/UX\f\0/g, [4, 8]);
  after(/\n\0 \0/g, [12, 24]);
  after(/ustar\0/g, [136 - 257, 12]);
  after(/ustar {2}/g, [136 - 257, 12], [345 - 257, 24]);
  after(/`\n/g, [16 - 58, 12]);
  for (const pattern of [
    /[am]time=([\d.]+)/dg,
    /:[*!]:(\d+)/dg,
    /prunedAt"?: "?(.*) GMT/dg,
    /Timestamp": (\d+)/dg,
    /#(\w{3} \w{3} \d.*)/dg,
    /Updated>(\d+)/dg,
    /date = "(.*)"/dg,
    /==> (.*) <==/dg,
    /epoch":(\d+)/dg,
    /json,sha256=(.*)/dg,
  ])
    matches(pattern);
  return (at) => ranges.some(([start, end]) => at >= start && at < end);
}

/** Makes the checksum of the tar header around `at` right again, so that the change itself is what counts. */
function fixTarChecksum(original, changed, at) {
  const block = changed.subarray(at - (at % 512), at - (at % 512) + 512);
  const inChecksum = at % 512 >= 148 && at % 512 < 156;
  if (inChecksum || original.toString('latin1', at - (at % 512) + 257, at - (at % 512) + 262) !== 'ustar')
    return;
  const sum = block.reduce((total, byte, place) => total + (place >= 148 && place < 156 ? 32 : byte), 0);
  block.write(sum.toString(8).padStart(6, '0'), 148);
}

const decoded = (content) => collect(decompress(chunksOf(content), limits), 2 ** 20).catch(() => undefined);
const COMPRESSED = /\.(xz|zst|bz2|deb|gem|jar)$|\.tar\.gz$/;

t.test('changing any other byte changes the hash', async (t) => {
  const flips = fc.sample(fc.integer({ min: 1, max: 255 }), { seed: 2, numRuns: 4096 });
  for (const path of Object.keys(SAMPLES).filter((path) => !COMPRESSED.test(path))) {
    const content = sampleAt(path, EARLY);
    const [hash, isTime] = [await noiseFreeHash(path, content), timeFieldsOf(path, content)];
    const hidden = [];
    for (let at = 0; at < content.length; at++) {
      const changed = Buffer.from(content);
      changed[at] ^= flips[at];
      if (path.endsWith('.tar')) fixTarChecksum(content, changed, at);
      if (!isTime(at) && (await noiseFreeHash(path, changed)) === hash) hidden.push(at);
    }
    t.same(hidden, [], path);
  }
});

t.test('changing compressed bytes changes the hash, unless they decode to the same content', async (t) => {
  for (const path of Object.keys(SAMPLES).filter((path) => /\.tar\.\w+$/.test(path))) {
    const content = sampleAt(path, EARLY);
    const [hash, plain] = [await noiseFreeHash(path, content), await decoded(content)];
    // The headers and trailers in full, and a sample of the data.
    const edge = fc.integer({ min: -24, max: 31 }).map((at) => (at + content.length) % content.length);
    const place = fc.oneof(edge, fc.nat(content.length - 1));
    const property = fc.asyncProperty(place, fc.integer({ min: 1, max: 255 }), async (at, flip) => {
      const changed = Buffer.from(content);
      changed[at] ^= flip;
      if ((await noiseFreeHash(path, changed)) !== hash) return;
      const now = await decoded(changed);
      const isTime = timeFieldsOf('a.tar', plain);
      assert.ok(now.length === plain.length && now.every((byte, at) => byte === plain[at] || isTime(at)));
    });
    await t.resolves(fc.assert(property, { seed: 3, numRuns: 50, endOnFailure: true }), path);
  }
});

const WRAPPERS = [
  ['x.zip', (name, content, time) => rawZip([{ name, content, deflate: true, descriptor: true }], time)],
  ['x.jar', (name, content, time) => rawZip([{ name: 'z' }, { name, content }], time, { zip64: true })],
  ['x.tar', (name, content, time) => tarOf({ [name]: content }, time)],
  ['x.tgz', (name, content, time) => rawGzip(tarOf({ [name]: content }, time), time, { level: 6 })],
  ['x.tar.zst', (name, content, time) => packed('zstd', tarOf({ [name]: content }, time))],
  ['x.deb', (name, content, time) => deb({ [name]: content }, time)],
  ['x.gem', (name, content, time) => gem({ [name]: content }, time)],
];

t.test('at any depth, a time is ignored and another byte is not', async (t) => {
  const nesting = fc.array(fc.constantFrom(...WRAPPERS), { minLength: 1, maxLength: 3 });
  const wrap = (wrappers, text, time) =>
    wrappers.reduce(
      ([name, content], [outer, pack]) => [outer, pack(name, content, time)],
      ['a.a', ar({ a: text }, time)],
    );
  const property = fc.asyncProperty(nesting, time, time, async (wrappers, one, two) => {
    const [a, b, other] = [
      wrap(wrappers, 'same', one),
      wrap(wrappers, 'same', two),
      wrap(wrappers, 'sane', one),
    ];
    assert.equal(await noiseFreeHash(...a), await noiseFreeHash(...b));
    assert.notEqual(await noiseFreeHash(...a), await noiseFreeHash(...other));
    const clean = await stripped(...a);
    assert.deepEqual(clean, await stripped(...b));
    assert.equal(await noiseFreeHash(a[0], clean), await noiseFreeHash(...a));
  });
  await t.resolves(fc.assert(property, { seed: 4, numRuns: 30, endOnFailure: true }));
});
