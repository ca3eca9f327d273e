// The scan gives each file the same stamp, however its bytes arrive.
import { createHash } from 'node:crypto';
import t from 'tap';
import { Scanner } from '../../../dist/lib/image/layer/scanner.js';
import { stampOf } from '../../../dist/lib/noise/stamps/index.js';
import { EARLY, LATE, pyc } from '../../support/nested.js';
import { file, rawTar } from '../../support/raw-tar.js';
import { inPieces, limits } from '../../support/read.js';
import { bytes, noiseFreeHash, rawGzip, rawZip, sampleAt, SAMPLES, stripped } from '../../support/stamped.js';

async function scan(layer, pieceSize, options) {
  const scanner = new Scanner('layer', options, { stamps: true });
  try {
    const needs = { algorithms: ['sha256'], depth: 'files' };
    return await (
      await scanner.scanPassing(inPieces(layer, pieceSize), layer.length, needs)
    ).files;
  } finally {
    await scanner.close();
  }
}

async function checkScan(t, files, pieceSize, options) {
  const { entries } = await scan(rawTar(files), pieceSize, options);
  const expected = [];
  for (const { name, content } of files) expected.push(await stampOf(name, content, limits));
  t.ok(expected.every(Boolean));
  t.same(
    entries.map(({ stamp }) => stamp),
    expected,
  );
}

const samples = Object.keys(SAMPLES).map((path) => file(path, sampleAt(path, EARLY)));

t.test('in small and large pieces', async (t) => {
  for (const pieceSize of [100, 2 ** 20]) await checkScan(t, samples, pieceSize, { jobs: 1 });
});

t.test('on worker threads, with a jar that is too large for memory', async (t) => {
  const random = createHash('shake256', { outputLength: 2 ** 21 }).digest();
  const members = [
    { name: 'large', content: Buffer.alloc(2 ** 25, random) },
    { name: 'inner.gz', content: rawGzip(random, EARLY), deflate: true },
    { name: 'a.pyc', content: pyc('code', EARLY), descriptor: true },
  ];
  const jar = rawZip(members, EARLY);
  await checkScan(t, [...samples, file('large.jar', jar)], 2 ** 20, { jobs: 2 });
  t.same(await stampOf('a.jar', await stripped('a.jar', jar), limits), await stampOf('a.jar', jar, limits));
});

t.test('a jar that is stored in one too large for memory', async (t) => {
  const fatJar = (time, last) => {
    const members = [
      { name: 'b', content: Buffer.alloc(2 ** 19, 'b') },
      { name: 'a', content: last },
    ];
    const inner = { name: 'lib/a.jar', content: rawZip(members, time) };
    return rawZip([{ name: 'large', content: Buffer.alloc(2 ** 25) }, inner], time);
  };
  const hash = '0 archive:1f671fed391b665f7ef9074572afb254d4461d44bc522fd37ab8160f217d81d2';
  t.equal(await noiseFreeHash('a.jar', fatJar(EARLY, 'one')), hash);
  t.equal(await noiseFreeHash('a.jar', fatJar(LATE, 'one')), hash);
  t.not(await noiseFreeHash('a.jar', fatJar(EARLY, 'two')), hash);
  t.ok(
    (await stripped('a.jar', fatJar(LATE, 'one'), EARLY)).equals(
      await stripped('a.jar', fatJar(EARLY, 'one'), EARLY),
    ),
  );
});

t.test('a sparse file has the stamp of its whole content, unless it is a bomb', async (t) => {
  const start = pyc('code', EARLY);
  const sparse = (size) =>
    rawTar(
      file('a.pyc', start, {
        pax: { 'GNU.sparse.size': size, 'GNU.sparse.numblocks': 1, 'GNU.sparse.map': `0,${start.length}` },
      }),
    );
  const { entries } = await scan(sparse(start.length + 1000), 512, {});
  t.same(entries[0].stamp, await stampOf('a.pyc', bytes(start, Buffer.alloc(1000)), limits));
  t.match((await scan(sparse(2 ** 40), 512, {})).failure, { code: 'limit', message: /noise-size/ });
});

t.test('many small bombs count together', async (t) => {
  const bombs = ['a.gz', 'b.gz', 'c.gz'].map((name) =>
    file(name, rawGzip(Buffer.alloc(2 ** 19), EARLY, { level: 9 })),
  );
  const { failure } = await scan(rawTar(bombs), 512, { limits: { 'noise-size': 2 ** 20 } });
  t.match(failure, { code: 'limit', message: /^c\.gz: .*noise-size/ });
});
