// The ways in which the bytes of a layer reach the output.
import { closeSync, openSync, readdirSync, readFileSync, writeSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import t from 'tap';
import { normalize } from '../../../dist/lib/jobs/normalize/index.js';
import { imageFile } from '../../support/images.js';
import { largeLayers } from '../../support/large-image.js';
import { normalized } from '../../support/normalize.js';
import { dir, file, hardlink, rawTar } from '../../support/raw-tar.js';

const NONE = { compression: 'none' };

t.test('files read in place and from a stream give the same output, on any number of threads', async (t) => {
  const layers = [
    ...largeLayers(5),
    rawTar(file('z', 'twice'), hardlink('link-down', 'medium'), file('a', 'twice'), file('empty', '')),
  ];
  const outputs = [
    await normalized(t, { layers }, { ...NONE, jobs: 1 }),
    await normalized(t, { layers }, { ...NONE, jobs: 3 }),
    await normalized(t, { layers, compress: gzipSync }, { ...NONE, jobs: 2 }),
  ];
  t.equal(new Set(outputs.map(({ digest }) => digest)).size, 1);
  t.same(outputs[0].listing().at(-1), ['a', 'empty', 'link-down', 'medium = link-down', 'z']);
});

t.test('a layer that comes again is stored once, and one of the same size is not taken for it', async (t) => {
  const [one, two] = ['1', '2'].map((byte) => rawTar(file('a', byte.repeat(5e6))));
  const { size, blobs, config } = await normalized(t, { layers: [one, two, one] }, { ...NONE, jobs: 2 });
  t.ok(size > 10e6 && size < 11e6);
  t.same(
    blobs.map((bytes) => bytes.toString('latin1', 512, 513)),
    ['1', '2', '1'],
  );
  t.equal(new Set(config.rootfs.diff_ids).size, 2);
});

t.test('an input that changes between the two reads is named, and nothing is written', async (t) => {
  const input = await imageFile(t, { layers: [{ a: 'first' }, { b: 'the second file' }] });
  const onProgress = ({ label }) => {
    if (label !== 'writing layer 1 of 2') return;
    const descriptor = openSync(input, 'r+');
    writeSync(descriptor, 'THE', readFileSync(input).indexOf('the second file'));
    closeSync(descriptor);
  };
  await t.rejects(normalize(input, { output: join(dirname(input), 'out.tar'), onProgress }), {
    code: 'changed',
    message: /image\.tar changed while it was read/,
  });
  t.same(readdirSync(dirname(input)), ['image.tar']);
});

t.test('gzip-native gives the same image in other gzip bytes', async (t) => {
  const text = Array.from({ length: 400_000 }, (_, at) => `${(at * at) % 9973} line\n`).join('');
  const image = { layers: [{ text }, { small: 'x' }] };
  const usual = await normalized(t, image);
  const native = await normalized(t, image, { compression: 'gzip-native', jobs: 2 });
  t.equal(native.images[0].id, usual.images[0].id);
  t.not(native.digest, usual.digest);
  t.ok(native.blobs.every((blob, at) => gunzipSync(blob).equals(gunzipSync(usual.blobs[at]))));
  t.equal((await normalized(t, image, { compression: 'gzip-native', jobs: 1 })).digest, native.digest);
});

t.test('the root has an entry only where it is unusual', async (t) => {
  const withRoot = (fields) => normalized(t, { layers: [rawTar(dir('./', fields), file('a'))] });
  t.same((await withRoot({ mode: 0o755 })).listing(), [['a']]);
  t.match((await withRoot({ mode: 0o700, uid: 5 })).layers(), [
    [{ name: './', mode: 0o700, uid: 5 }, { name: 'a' }],
  ]);
});
