// Large inputs take other paths than small ones: worker threads, split passes and rings.
import { join } from 'node:path';
import t from 'tap';
import { readSoundPair } from '../../dist/lib/image/read.js';
import { nodeAt } from '../../dist/lib/image/tree/tree.js';
import { digest, verify } from '../../dist/lib/index.js';
import { dsc, must, scratch, testdata } from '../support/dsc.js';
import { imageArchive, saveFile } from '../support/images.js';
import { largeLayers } from '../support/large-image.js';
import { readOne } from '../support/read.js';
import { needs } from '../support/tools.js';

// More than a ring holds, so that its slots are used again.
const layers = largeLayers(20);
const raw = await imageArchive({ layers });
const plain = await readOne(saveFile(t, raw), { jobs: 1 });
const COMPRESSORS = { none: ['cat'], gzip: ['gzip', '-1'], zstd: ['zstd', '-c'], xz: ['xz', '-0'] };

for (const [name, [tool, ...flags]] of Object.entries(COMPRESSORS)) {
  t.test(`${name} layers`, needs(tool), async (t) => {
    const pack = async (input) => (await must(tool, flags, { input })).bytes;
    const packed = await Promise.all(layers.map(pack));
    const bytes = await imageArchive({ layers, compress: (layer) => packed[layers.indexOf(layer)] });
    for (const jobs of [2, 5]) {
      const threaded = await readOne(saveFile(t, bytes), { jobs });
      t.strictSame(threaded.digests, plain.digests, `${jobs} threads`);
      t.equal(
        JSON.stringify(threaded.layers[0].entries),
        JSON.stringify(plain.layers[0].entries),
        'with every field of every entry',
      );
    }
    t.strictSame(
      (await dsc(['digest', '--json', '-j', '2', '-'], { input: bytes })).json().images[0].digests,
      plain.digests,
      'from a pipe',
    );
    t.strictSame(
      (await readOne(saveFile(t, await pack(bytes)), { jobs: 2 })).digests,
      plain.digests,
      'in an archive compressed the same way',
    );

    const flipped = Buffer.from(bytes);
    flipped[flipped.length >> 1] ^= 1;
    t.match((await verify(saveFile(t, flipped), { lock: false, jobs: 2 })).faults[0], {
      kind: 'digest',
      layer: 1,
    });
    t.match((await dsc(['verify', '--json', '-j', '2', '-'], { input: flipped })).json().faults[0], {
      kind: 'digest',
      layer: 1,
    });
    t.match(
      (
        await dsc(['verify', '--json', '-j', '2', '-'], { input: bytes.subarray(0, bytes.length >> 1) })
      ).json().faults,
      [{ message: /cut short/ }],
    );
  });
}

t.test('threads start only where they pay, and no more than asked for', async (t) => {
  const started = async (path, options) => {
    let count = 0;
    const onWorker = () => count++;
    process.on('worker', onWorker);
    await digest(path, options);
    process.off('worker', onWorker);
    return count;
  };
  t.equal(await started(testdata('builds/docker26-buildkit-1.tar'), { jobs: 4 }), 0);
  t.equal(await started(saveFile(t, raw), { jobs: 1 }), 0);
  t.equal(await started(saveFile(t, raw), { jobs: 2 }), 2);
});

t.test('a layer that both images hold is parsed once, and checked twice', async (t) => {
  const [a, b] = await readSoundPair(
    saveFile(t, raw),
    saveFile(t, await imageArchive({ layers: layers.slice(0, 2) })),
  );
  t.equal(a.images[0].layers[0].entries, b.images[0].layers[0].entries);
  await Promise.all([a.close(), b.close()]);
  const flipped = Buffer.from(raw);
  flipped[flipped.length >> 1] ^= 1;
  const [good, bad] = [saveFile(t, raw), saveFile(t, flipped, 'bad.tar')];
  for (const pair of [
    [good, bad],
    [bad, good],
  ])
    await t.rejects(readSoundPair(...pair), { code: 'damaged', message: /bad\.tar is damaged/ });
});

t.test(
  'files are read again from a compressed archive, and kept from a pipe',
  needs('mkfifo', 'gzip'),
  async (t) => {
    const fifo = join(scratch(t), 'fifo');
    await must('mkfifo', [fifo]);
    const other = saveFile(
      t,
      (await must('gzip', ['-1'], { input: await imageArchive({ layers: layers.slice(0, 1) }) })).bytes,
    );
    const writing = must('sh', ['-c', 'cat > "$0"', fifo], { input: raw });
    const [piped, packed] = await readSoundPair(fifo, other);
    await writing;
    const hashes = ['medium', 'lib/1/caf\xe9-1', 'tiny'].map(
      (path) => nodeAt(piped.images[0].root, path).attributes.contentHash,
    );
    const found = await piped.readFiles(hashes);
    t.strictSame(
      hashes.map((hash) => found.get(hash).length),
      [300_000, 1, 1],
    );
    t.notOk(piped.rereadable);
    await Promise.all([piped.close(), packed.close()]);
  },
);
