// Past a limit comes a refusal that names it. Below, the work stays in bounds. Both run under caps, not a stopwatch.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { LIMITS } from '../../dist/lib/base/limits.js';
import { capped, must, ROOT } from '../support/dsc.js';
import { archive, imageArchive, Layout, MEDIA, saveFile } from '../support/images.js';
import { dir, entry, file, hardlink, header, rawTar, sparseFile } from '../support/raw-tar.js';
import { needs } from '../support/tools.js';

const ofLayers = (...layers) => imageArchive({ layers });
const range = (length, make) => Array.from({ length }, (_, at) => make(at));

async function nestedIndexes(depth, fanOut) {
  const layout = new Layout();
  let descriptor = await layout.image({});
  for (let level = 0; level < depth; level++)
    descriptor = layout.blob(MEDIA.index, { manifests: Array(fanOut).fill(descriptor) });
  return archive(layout.index(descriptor));
}

// An input that is past the limit, and what to raise it to (or to lower it to first, where the default would be slow).
const PAST = {
  'json-size': [() => imageArchive({ config: { comment: ' '.repeat(33 * 2 ** 20) } }), '64M'],
  'json-depth': [
    () => imageArchive({ config: { deep: JSON.parse('['.repeat(300) + ']'.repeat(300)) } }),
    400,
  ],
  'index-depth': [() => nestedIndexes(20, 1), 30],
  manifests: [() => nestedIndexes(10, 10)],
  layers: [() => ofLayers(...Array(1001).fill(rawTar())), 2000],
  entries: [() => ofLayers(rawTar(range(20, (at) => file(`${at}/${'d/'.repeat(9)}f`)))), 1000, 100],
  'path-length': [() => ofLayers(rawTar(file('n'.repeat(20_000)))), '32K'],
  'path-depth': [() => ofLayers(rawTar(file(`${'d/'.repeat(1100)}f`))), 1200],
  'header-size': [() => ofLayers(header({ name: 'x', type: 'x', size: 2 ** 32 }))],
  'metadata-size': [
    () => ofLayers(rawTar(range(20, (at) => file(`${at}`, '', { xattrs: { 'user.a': 'x'.repeat(999) } })))),
    '1M',
    '10K',
  ],
  expansion: [() => imageArchive({ layers: [header({ name: 'bomb', size: 2 ** 40 })], compress: gzipSync })],
  'trailing-size': [() => imageArchive({ layers: [Buffer.alloc(2 ** 27)], compress: gzipSync }), '1G'],
  'hashed-holes': [() => ofLayers(rawTar(sparseFile('a', 2 ** 24))), '1G', '1M'],
  'sparse-size': [() => ofLayers(rawTar(sparseFile('a', 2 ** 52)))],
};

for (const [name, [make, raised, lowered]] of Object.entries(PAST)) {
  t.test(name, async (t) => {
    const input = await make();
    const path = saveFile(t, input);
    const flags = lowered ? ['--limit', `${name}=${lowered}`] : [];
    const refusal = { code: 2, stderr: new RegExp(`past the limit ${name} [^]*--limit ${name}=`) };
    t.match(await capped(128, 20, ['verify', path, ...flags]), refusal);
    t.match(await capped(128, 20, ['verify', '-', ...flags], { input }), refusal, 'from a pipe');
    if (raised)
      t.match(await capped(256, 20, ['verify', path, '--limit', `${name}=${raised}`]), { code: 0 }, 'raised');
  });
}

t.test('a zstd bomb is refused at once, also when two threads share it', needs('zstd'), async (t) => {
  const pack = async (input) => (await must('zstd', ['-c'], { input })).bytes;
  const zeros = Buffer.concat(Array(2500).fill(await pack(Buffer.alloc(2 ** 26))));
  for (const [start, name] of [
    [header({ name: 'bomb', size: 10 ** 13 }), 'expansion'],
    [rawTar(), 'trailing-size'],
  ]) {
    const input = await ofLayers(Buffer.concat([await pack(start), zeros]));
    const refusal = { code: 2, stderr: new RegExp(`past the limit ${name}`) };
    t.match(await capped(128, 20, ['verify', '-j', '2', saveFile(t, input)]), refusal);
    t.match(await capped(128, 20, ['verify', '-j', '2', '-'], { input }), refusal);
  }
});

t.test('pipe-memory', async (t) => {
  t.match(await capped(128, 20, ['verify', '-', '--limit', 'pipe-memory=200'], { input: await ofLayers() }), {
    code: 2,
    stderr: /past the limit pipe-memory/,
  });
});

t.test('the docs list every limit', async (t) => {
  const rows = readFileSync(`${ROOT}/docs/limits.md`, 'utf8').matchAll(
    /^\| `([a-z-]+)` +\| ([\d,]+) ?([KMGT]?)/gm,
  );
  const listed = [...rows].map(([, name, digits, unit]) => [
    name,
    digits.replaceAll(',', '') * 1024 ** ['', 'K', 'M', 'G', 'T'].indexOf(unit),
  ]);
  t.strictSame(
    listed,
    Object.entries(LIMITS).map(([name, [value]]) => [name, value]),
  );
});

t.test('500,000 files in one directory, 100,000 whiteouts and 127 layers that all touch it', async (t) => {
  const files = rawTar(
    dir('etc'),
    range(500_000, (at) => header({ name: `etc/${at}` })),
  );
  const whiteouts = rawTar(range(100_000, (at) => header({ name: `etc/.wh.${at}` })));
  const bytes = await imageArchive({
    layers: [files, whiteouts, ...range(125, (at) => rawTar(file(`etc/new-${at}`)))],
    compress: (layer) => gzipSync(layer, { level: 1 }),
  });
  t.match(await capped(700, 60, ['verify', saveFile(t, bytes)]), { code: 0 });
});

t.test('50,000 hard links that each change their file', async (t) => {
  const links = rawTar(
    file('f'),
    range(50_000, (at) => entry(hardlink(`${at}`, 'f', { uid: at }))),
  );
  t.match(await capped(256, 20, ['verify', saveFile(t, await ofLayers(links))]), { code: 0 });
});

t.test('a sparse /var/log/lastlog of 1.2 TB', async (t) => {
  t.match(
    await capped(128, 20, [
      'verify',
      saveFile(t, await ofLayers(rawTar(sparseFile('var/log/lastlog', 292 * 2 ** 32)))),
    ]),
    { code: 0 },
  );
});
