// Pairs of images that have the same digests, and whether every runtime makes the same container of them.
import t from 'tap';
import { compare } from '../../../dist/lib/index.js';
import { dir, file, hardlink, rawTar, symlink } from '../../support/raw-tar.js';
import { layersFile, readLayers } from '../../support/read.js';

const OPAQUE = '.wh..wh..opq';
const TMP = [dir('tmp', { mode: 0o1777 })];
const APP = [dir('app'), file('app/f', 'old')];
const USR = [dir('usr'), dir('usr/lib'), file('usr/lib/old'), symlink('lib', 'usr/lib')];
const CAPABLE = { xattrs: { 'security.capability': 'x' } };
const global = (name, content = '') => file(name, content, { type: 'g' });

async function outcome(t, a, b, options) {
  const result = await compare(await layersFile(t, a), await layersFile(t, b), {
    level: 'runtime',
    ...options,
  });
  const [{ a: one, b: two }] = result.images;
  t.equal(one.digests.runtime, two.digests.runtime, 'the digests agree');
  return result.differences.map(({ field }) => field.replace('fingerprint.', '')).join(' ');
}

// The lower layers, the top layer of each image, and the parts that differ.
const DIFFERENT = {
  'a directory without an entry': [[TMP], [...TMP, file('tmp/x')], [file('tmp/x')], 'overlay'],
  'a write through a lower link': [
    [USR],
    [dir('usr'), dir('usr/lib'), file('usr/lib/x')],
    [file('lib/x')],
    'overlay',
  ],
  'an opaque root': [[APP], [file('.wh.app')], [file(OPAQUE)], 'overlay'],
  'a whiteout in a directory that does not exist': [[APP], [], [file('none/.wh.x')], 'overlay'],
  'a new directory in a setgid one': [
    [],
    [dir('g', { mode: 0o2775 }), dir('g/d'), file('g/d/x')],
    [dir('g', { mode: 0o2775 }), file('g/d/x')],
    'overlay',
  ],
  'a directory that containerd takes from a hidden layer': [
    [
      [dir('d'), dir('d/e', { mode: 0o700 })],
      [dir('d'), file(`d/${OPAQUE}`)],
    ],
    [dir('d'), dir('d/e'), file('d/e/x')],
    [dir('d'), file('d/e/x')],
    'overlay',
  ],
  'a whiteout through a lower link': [
    [USR],
    [dir('usr'), dir('usr/lib'), file('usr/lib/.wh.old')],
    [file('lib/.wh.old')],
    'overlay entries',
  ],
  'a new file and then its whiteout': [[], APP, [...APP, file('app/.wh.f')], 'entries'],
  'a whiteout and then its directory': [
    [APP],
    [dir('app'), file('app/.wh.f')],
    [file('.wh.app'), dir('app')],
    'entries',
  ],
  'a file and then a directory': [
    [APP],
    [dir('app'), file('app/.wh.f')],
    [file('app'), dir('app')],
    'entries',
  ],
  'a directory twice, first with an xattr': [
    [],
    [dir('d')],
    [dir('d', { xattrs: { 'user.a': 'b' } }), dir('d')],
    'entries',
  ],
  'a late opaque marker': [
    [APP],
    [dir('app'), file(`app/${OPAQUE}`), file('app/d/x')],
    [dir('app'), file('app/d/x'), file(`app/${OPAQUE}`)],
    'entries',
  ],
  'a whiteout twice': [[APP], [file('.wh.app')], [file('.wh.app'), file('.wh.app')], 'entries'],
  'data in a whiteout': [[APP], [file('.wh.app')], [file('.wh.app', 'secret')], 'entries'],
  'data in an AUFS marker': [[], [file('.wh..wh.aufs')], [file('.wh..wh.aufs', 'secret')], 'entries'],
  'other data in an AUFS link file': [
    [],
    [file('.wh..wh.plnk/1', 'a')],
    [file('.wh..wh.plnk/1', 'b')],
    'entries',
  ],
  'a write through a link of the same layer': [
    [],
    [...APP, symlink('l', 'app')],
    [dir('app'), symlink('l', 'app'), file('l/f', 'old')],
    'entries',
  ],
  'a file as a parent': [[[file('d')]], [dir('d'), file('d/x')], [file('d/x')], 'entries'],
  'a hard link to a lower layer': [[[file('a')]], [file('b')], [hardlink('b', 'a')], 'entries'],
  'a hard link that sets the mode': [
    [],
    [file('a', '', { mode: 0o600 }), file('b', '', { mode: 0o600 })],
    [file('a'), hardlink('b', 'a', { mode: 0o600 })],
    'entries',
  ],
  'a hard link that costs the capabilities': [
    [],
    [file('a', '', CAPABLE), hardlink('b', 'a', CAPABLE)],
    [file('a', '', CAPABLE), hardlink('b', 'a')],
    'entries',
  ],
  'a name that leaves the root': [[], [file('x')], [file('../x')], 'entries'],
  'a global header in a directory': [[TMP], [], [global('tmp/GlobalHead.1')], 'entries'],
  'a file that only one image writes again where runtimes disagree': [
    [[dir('d'), file('d/old')], [dir('d', { xattrs: { 'trusted.overlay.opaque': 'y' } })]],
    [],
    [dir('d', { xattrs: { 'trusted.overlay.opaque': 'y' } }), file('d/old')],
    'entries',
  ],
  "the root's mode": [[], [dir('.')], [dir('.', { mode: 0o700 })], 'root'],
  "the root's owner": [[], [], [dir('/', { uid: 1 })], 'root'],
};

for (const [name, [lower, a, b, parts]] of Object.entries(DIFFERENT))
  t.test(`different: ${name}`, async (t) => t.equal(await outcome(t, [...lower, a], [...lower, b]), parts));

const ODD_BASE = [
  [...TMP, ...USR, file('a')],
  [file('tmp/x'), hardlink('b', 'a'), dir('.', { mode: 0o700 })],
];
const SAME = {
  'a new directory without an entry': [[], APP, [file('app/f', 'old')]],
  'a plain lower directory without an entry': [[APP], [dir('app'), file('app/x')], [file('app/x')]],
  'a directory whose entry comes late': [[TMP], [...TMP, file('tmp/x')], [file('tmp/x'), ...TMP]],
  'a whiteout and then its file': [
    [APP],
    [dir('app'), file('app/f')],
    [dir('app'), file('app/.wh.f'), file('app/f')],
  ],
  'an opaque root that hides nothing': [[APP], APP, [file(OPAQUE), ...APP]],
  'a root of mode 0555': [[], [], [dir('.', { mode: 0o555 })]],
  "AUFS's markers": [[], APP, [file('.wh..wh.aufs'), dir('.wh..wh.plnk'), ...APP]],
  'two builders on a base with odd layers': [
    [...ODD_BASE, APP],
    [dir('app'), file(`app/${OPAQUE}`), file('app/y'), file('app/z')],
    [dir('run'), dir('app'), file('app/z', '', { mtime: 5 }), file('app/.wh.f'), file('app/y')],
  ],
  'a rebuild of an odd layer': [
    [],
    [...APP, file('app/.wh.f')],
    [dir('app', { mtime: 9 }), file('./app/f', 'old'), file('app/.wh.f')],
  ],
};

for (const [name, [lower, a, b]] of Object.entries(SAME))
  t.test(`the same: ${name}`, async (t) =>
    t.equal(await outcome(t, [...lower, a], [...lower, b], { strict: true }), ''),
  );

t.test('a layer that some runtimes refuse, or that has stray data, is a warning', async (t) => {
  const plain = await layersFile(t, [APP]);
  const cases = [
    [[...APP, dir('./app/')], /app is in the layer twice/],
    [[file('app/f', 'secret'), ...APP], /app\/f is in the layer twice/],
    [[global('pax_global_header'), ...APP], /umoci refuses/],
    [Buffer.concat([rawTar(APP), Buffer.from('secret')]), /data after its end marker/],
  ];
  for (const [layer, warning] of cases)
    t.match(await compare(plain, await layersFile(t, [layer])), { match: 'content', warnings: [warning] });
});

t.test("eStargz's table of contents may follow the end marker", async (t) => {
  const layer = Buffer.concat([rawTar(APP), rawTar(file('stargz.index.json', '{}'))]);
  t.strictSame((await readLayers(t, [layer])).fingerprint, {});
});

t.test('excluded paths do not count, but an exclusion hides nothing else', async (t) => {
  const exclude = ['tmp', 'usr/lib/x'];
  t.equal(await outcome(t, [TMP], [TMP, [file('tmp/x'), file('tmp/.wh.x')]], { exclude }), '');
  t.equal(
    await outcome(t, [USR], [USR, [file('lib/x')]], { exclude }),
    'overlay',
    'overlay storage shows it in /lib',
  );
});

t.test('ignored noise does not count, but it hides nothing else', async (t) => {
  const options = { ignoreNoise: true };
  const base = [...USR, dir('var'), dir('var/log', { mode: 0o750 })];
  const stated = [dir('var'), dir('var/log', { mode: 0o750 })];
  const pyc = (time) => `\xa7\r\r\n\0\0\0\0${time}\0\0\0\x01\0\0\0code`;
  const build = (time) => [
    base,
    [file('lib/__pycache__/m.cpython-311.pyc', pyc(time))],
    [...stated, file('var/log/dpkg.log', time), symlink('l', 'usr'), file('l/f')],
  ];
  t.equal(await outcome(t, build('1'), build('2'), options), '');
  t.equal(
    await outcome(t, [base], [base, [file('var/log/dpkg.log')]], options),
    'overlay',
    'the log resets the mode of /var/log',
  );
});

t.test('layers that hide files are damaged', async (t) => {
  const refused = (layers, message) => t.rejects(readLayers(t, layers), { code: 'damaged', message });
  await refused([[symlink('app', '.wh..wh.x'), file('.wh..wh.x/f')]], /below an AUFS name/);
  await refused([APP, [symlink('l', 'app'), file('l/.wh.f')]], /below a link of its own layer/);
  await refused(
    [APP, [symlink('l', 'app'), hardlink('m', 'l'), file(`m/${OPAQUE}`)]],
    /below a link of its own layer/,
  );
  await refused([APP, [global('app/.wh.f')]], /global PAX header/);
  await refused([APP, [global('app/f')]], /global PAX header/);
  await refused([APP, [global('pax_global_header', '12 path=app\n')]], /global PAX header/);
  await refused(
    [Buffer.concat([rawTar(APP), Buffer.alloc(2 ** 21), rawTar(file('secret'))])],
    /more entries after it/,
  );
  await t.resolves(
    readLayers(t, [APP, [symlink('app', 'x'), file('app/.wh.f')]]),
    'some builders write this',
  );
});
