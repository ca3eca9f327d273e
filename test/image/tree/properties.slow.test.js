import { lstatSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import t from 'tap';
import { sha256 } from '../../../dist/lib/base/hash.js';
import { LEVELS } from '../../../dist/lib/image/tree/levels.js';
import { walkTree } from '../../../dist/lib/image/tree/tree.js';
import { must, ROOT, scratch } from '../../support/dsc.js';
import { Layout } from '../../support/images.js';
import { randomLayers } from '../../support/random-layers.js';
import { dir, file, rawTar } from '../../support/raw-tar.js';
import { layersFile, readLayers, readOne } from '../../support/read.js';
import { needs } from '../../support/tools.js';

const samples = (arbitrary, numRuns) => fc.sample(arbitrary, { seed: 20_240_229, numRuns });
const agreeing = (a, b) => LEVELS.filter((level) => a.digests[level] === b.digests[level]);
const from = (level) => LEVELS.slice(LEVELS.indexOf(level));

/** The same layers as another builder would write them on another day. */
function withNoise(layers, seed) {
  const dialect = seed % 2 ? 'gnu' : 'ustar';
  const prefix = ['', './', '/'][seed % 3];
  const restyle = (entry) => ({
    ...entry,
    name: prefix + entry.name + (entry.type === '5' ? '/' : ''),
    dialect,
    mtime: seed + 1,
    user: 'builder',
    pax: { atime: seed },
  });
  const linksLast = (layer) => [
    ...layer.filter(({ type }) => type !== '1').reverse(),
    ...layer.filter(({ type }) => type === '1'),
  ];
  return [[], ...layers.map((layer) => [dir('.', { mode: 0o700 }), ...linksLast(layer).map(restyle)]), []];
}

t.test('noise never moves a digest', async (t) => {
  for (const [seed, { layers }] of samples(randomLayers, 150).entries()) {
    const plain = await readLayers(t, layers);
    const compressed = await readOne(await layersFile(t, layers, { compress: gzipSync, name: 'other:name' }));
    const later = await readLayers(t, layers, {
      config: { created: `200${seed % 10}`, config: { Hostname: `h${seed}`, Cmd: null } },
    });
    const noisy = await readLayers(t, withNoise(layers, seed));
    t.strictSame(
      [compressed, later, noisy].map((other) => agreeing(plain, other)),
      [from('exact'), from('layers'), from('content')],
    );
  }
});

const CHANGES = {
  content: (entry) => !entry.type && { content: `${entry.content}!` },
  mode: (entry) => entry.type !== '2' && { mode: entry.mode ^ 0o2000 },
  owner: (entry) => ({ uid: entry.uid ? entry.uid + 1 : 1 }),
  group: () => ({ gid: 1 }),
  xattr: (entry) => ({ xattrs: { ...entry.xattrs, 'user.a': '\x81\n' } }),
  target: (entry) => entry.type === '2' && { link: `${entry.link}/` },
  device: (entry) => entry.type === '3' && { minor: 4 },
  type: (entry) => entry.type === '3' && { type: '4' },
  removal: (entry) => ({ name: entry.name.replace(/[^/]*$/, '.wh.$&'), type: '0', content: '' }),
  addition: (entry) => ({ name: `${entry.name}~` }),
};

t.test('any one real change moves every digest, and a change that is undone moves content', async (t) => {
  const tried = new Set();
  for (const [{ layers, tree }, pick] of samples(fc.tuple(randomLayers, fc.nat()), 80)) {
    const plain = await readLayers(t, layers);
    const paths = [...walkTree(plain.root)]
      .map(([path]) => path)
      .filter((path) => !/^(etc|dev|run)$/.test(path));
    const entry = tree.get(paths[pick % paths.length]);
    for (const [kind, change] of Object.entries(entry ? CHANGES : {})) {
      if (!change(entry)) continue;
      tried.add(kind);
      const changed = [...layers, [{ ...entry, ...change(entry) }]];
      t.strictSame(agreeing(plain, await readLayers(t, changed)), [], kind);
      if (kind === 'addition' || kind === 'removal') continue;
      t.strictSame(
        agreeing(plain, await readLayers(t, [...changed, [entry]])),
        from('runtime'),
        `${kind}, undone`,
      );
    }
    t.strictSame(
      agreeing(plain, await readLayers(t, layers, { config: { config: { Env: [`A=${pick}`] } } })),
      ['rootfs'],
      'config',
    );
  }
  t.strictSame([...tried].sort(), Object.keys(CHANGES).sort(), 'every kind of change was tried');
});

t.test('each level implies those below it', async (t) => {
  const layer = fc.subarray([file('a'), dir('b'), file('.wh.a')]);
  const image = fc.record({
    layers: fc.array(layer, { maxLength: 3 }),
    created: fc.constantFrom('1', '2'),
    User: fc.constantFrom('', 'u'),
  });
  const images = [];
  for (const { layers, created, User } of samples(image, 200))
    images.push(await readLayers(t, layers, { config: { created, config: { User } } }));
  const seen = new Set(images.flatMap((a) => images.map((b) => agreeing(a, b).join())));
  t.strictSame(
    [...seen].sort(),
    ['', ...LEVELS.map((level) => from(level).join())].sort(),
    'all six outcomes occur, and no other',
  );
});

t.test('a second implementation of SPEC.md gives the same digests', needs('python3'), async (t) => {
  const paths = [];
  for (const { layers } of samples(randomLayers, 400))
    paths.push(await layersFile(t, layers, { config: { config: { Env: ['é=1'], Cmd: [] } } }));
  for (const name of ['docker26-buildkit-1', 'docker26-classic-1', 'buildah-oci-1'])
    paths.push(join(ROOT, `testdata/builds/${name}.tar`));
  const theirs = (await must('python3', [join(ROOT, 'test/support/reference.py'), ...paths])).json();
  for (const [at, path] of paths.entries()) t.strictSame((await readOne(path)).digests, theirs[at]);
});

function onDisk(root, prefix = '') {
  return readdirSync(Buffer.from(`${root}/${prefix}`, 'latin1'), 'latin1')
    .sort()
    .flatMap((name) => {
      const path = Buffer.from(`${root}/${prefix}${name}`, 'latin1');
      const stats = lstatSync(path);
      const own = (type, detail) => [prefix + name, type, stats.mode & 0o7777, stats.uid, stats.gid, detail];
      if (stats.isDirectory()) return [own('directory', ''), ...onDisk(root, `${prefix}${name}/`)];
      if (stats.isSymbolicLink()) return [own('symlink', readlinkSync(path, 'latin1'))];
      if (stats.isFile()) return [own('file', sha256(readFileSync(path)))];
      return [stats.isFIFO() ? own('fifo', '') : own('char', `${stats.rdev >> 8}:${stats.rdev & 255}`)];
    });
}

t.test('the tree is what umoci leaves on disk', needs('umoci', 'root'), async (t) => {
  for (const sample of samples(randomLayers, 100)) {
    // One level down, where nothing is a mount stub.
    const inside = (name) => `top/${name}`;
    const layers = sample.layers.map((layer) =>
      layer.map((entry) => ({
        ...entry,
        name: inside(entry.name),
        ...(entry.type === '1' && { link: inside(entry.link) }),
      })),
    );
    const layout = new Layout();
    const folder = scratch(
      t,
      layout.index(
        await layout.image({ layers: layers.map((layer) => rawTar(dir('top'), layer)), name: 'x' }),
      ),
    );
    await must('umoci', ['raw', 'unpack', '--image', `${folder}:x`, join(folder, 'rootfs')]);
    const ours = [...walkTree((await readOne(folder)).root)].map(([path, { attributes: a }]) => {
      return [
        path,
        a.type,
        a.mode,
        a.uid,
        a.gid,
        a.type === 'char' ? `${a.deviceMajor}:${a.deviceMinor}` : a.contentHash || a.linkTarget,
      ];
    });
    t.strictSame(ours, onDisk(join(folder, 'rootfs')));
  }
});
