// How layers apply, above all where runtimes disagree.
import t from 'tap';
import { fingerprintWarnings } from '../../../dist/lib/image/fingerprint/check.js';
import { strictestMatch } from '../../../dist/lib/image/tree/digests.js';
import { nodeAt } from '../../../dist/lib/image/tree/tree.js';
import { dir, file, hardlink, symlink } from '../../support/raw-tar.js';
import { pathsOf, readLayers } from '../../support/read.js';

const USR = [dir('usr'), dir('usr/lib'), file('usr/lib/old'), symlink('lib', 'usr/lib')];
const OLD = [dir('d'), file('d/old')];

// Layers, the paths that they leave, and the warning if there is one.
const TREES = {
  'a whiteout spares its own layer': [
    [[file('x')], [file('x', 'new'), file('.wh.x')]],
    ['x'],
    /both whited out and written/,
  ],
  'a directory that is whited out and written starts empty': [
    [OLD, [dir('d'), file('.wh.d')]],
    ['d'],
    /both whited out/,
  ],
  'an opaque marker hides only lower files': [
    [OLD, [dir('d'), file('d/new'), file('d/.wh..wh..opq')]],
    ['d', 'd/new'],
  ],
  'a late opaque marker': [
    [OLD, [file('d/sub/new'), file('d/.wh..wh..opq')]],
    ['d', 'd/sub', 'd/sub/new'],
    /before an opaque marker/,
  ],
  'an opaque root': [[OLD, [file('.wh..wh..opq'), file('x')]], ['x'], /opaque marker/],
  'a file replaces a directory': [[OLD, [file('d')], [dir('d')]], ['d']],
  'a lower link is followed': [
    [USR, [file('lib/new')]],
    ['lib', 'usr', 'usr/lib', 'usr/lib/new', 'usr/lib/old'],
    /writes through/,
  ],
  'also by a whiteout': [[USR, [file('lib/.wh.old')]], ['lib', 'usr', 'usr/lib'], /through a link/],
  'but not if the layer replaces it': [
    [USR, [dir('lib'), file('lib/.wh..wh..opq')]],
    ['lib', 'usr', 'usr/lib', 'usr/lib/old'],
  ],
  'a link of the same layer is followed, inside the root': [
    [[symlink('l', '../../x'), file('l/f')]],
    ['l', 'x', 'x/f'],
    /through a link/,
  ],
  'a directory that became a link is not written to': [
    [[file('d/a'), symlink('d', 'e'), file('d/b')]],
    ['d', 'e', 'e/b'],
    /through a link/,
  ],
  'a file as a parent': [[[file('f')], [file('f/x')]], ['f', 'f/x'], /not a directory/],
  'a parent without an entry': [
    [[dir('tmp', { mode: 0o1777 })], [file('tmp/x')]],
    ['tmp', 'tmp/x'],
    /has no entry/,
  ],
  'a whiteout makes no parent': [[[file('a')], [file('none/.wh.x')]], ['a'], /does not exist/],
  'a name that leaves the root': [[[file('../x')]], ['x'], /out of the root/],
  'the device 0:0': [[[{ name: 'c', type: '3' }]], ['c'], /0:0/],
  'an overlay xattr': [[[dir('d', { xattrs: { 'trusted.overlay.opaque': 'y' } })]], ['d'], /overlay xattr/],
  'a hard link to a file that its layer whites out': [
    [[file('a')], [hardlink('b', 'a'), file('.wh.a')]],
    ['b'],
    /lower layer/,
  ],
  "AUFS's own files": [
    [[dir('.wh..wh.plnk'), file('.wh..wh.plnk/1', 'x'), hardlink('a', '.wh..wh.plnk/1')]],
    ['a'],
    /AUFS/,
  ],
  'mount stubs': [
    [[dir('dev'), dir('proc', { mode: 0o555 }), dir('run'), dir('etc'), file('etc/hosts'), file('a')]],
    ['a'],
  ],
  'what only looks like a stub': [
    [[dir('run', { mode: 0o1777 }), file('dev'), file('etc/hosts', 'x'), file('sys/x')]],
    ['dev', 'etc', 'etc/hosts', 'run', 'sys', 'sys/x'],
  ],
};

for (const [name, [layers, paths, warning]] of Object.entries(TREES)) {
  t.test(name, async (t) => {
    const image = await readLayers(t, layers);
    t.strictSame(pathsOf(image), paths);
    if (warning) t.match(fingerprintWarnings(image.fingerprint).join('\n'), warning);
    else t.strictSame(fingerprintWarnings(image.fingerprint), []);
  });
}

t.test('a hard link is the file that it named at that moment', async (t) => {
  const image = await readLayers(t, [[file('a', 'old'), hardlink('b', 'a'), file('a', 'newer')]]);
  t.equal(nodeAt(image.root, 'b').attributes.size, 3);
  t.equal(nodeAt(image.root, 'a').attributes.size, 5);
});

t.test("a hard link's header cannot make a file setuid unseen", async (t) => {
  const image = await readLayers(t, [[file('a'), hardlink('b', 'a'), hardlink('c', 'a', { mode: 0o4755 })]]);
  t.strictSame(
    ['a', 'b', 'c'].map((path) => nodeAt(image.root, path).attributes.mode),
    [0o4755, 0o4755, 0o4755],
  );
  t.match(fingerprintWarnings(image.fingerprint), [/other attributes/]);
});

t.test('layers that no runtime can apply', async (t) => {
  await t.rejects(readLayers(t, [[file('d/.wh.')]]), { code: 'damaged', message: /names no file/ });
  await t.rejects(readLayers(t, [[hardlink('a', 'none')]]), {
    code: 'damaged',
    message: /hard link to none/,
  });
  await t.rejects(readLayers(t, [[dir('d'), hardlink('a', 'd')]]), {
    code: 'damaged',
    message: /hard link to d/,
  });
  await t.rejects(readLayers(t, [[symlink('a', 'b'), symlink('b', 'a'), file('a/x')]]), {
    code: 'damaged',
    message: /loop/,
  });
  await t.rejects(readLayers(t, [[symlink('.', 'x')]]), { code: 'damaged', message: /root/ });
  await t.rejects(readLayers(t, [[{ name: 'v', type: 'V' }]]), {
    code: 'unsupported',
    message: /layer 1 .*tar type "V"/,
  });
});

// Two images' layers, and the level at which they agree.
const PAIRS = {
  'a directory that the next layer keeps': [[[dir('w')], [file('w/a')]], [[file('w/a')]], 'content'],
  'two such layers, and an empty one': [
    [[dir('v')], [], [dir('w')], [file('w/a')]],
    [[dir('v'), file('w/a')]],
    'content',
  ],
  'a directory that the next layer changes': [
    [[dir('w')], [dir('w', { uid: 1 })]],
    [[dir('w', { uid: 1 })]],
    'runtime',
  ],
  'a directory that the next layer removes with its parent': [
    [OLD, [dir('d/w')], [file('.wh.d')]],
    [OLD, [file('.wh.d')]],
    'runtime',
  ],
  'a directory in the last layer': [[[file('a')], [dir('w')]], [[file('a'), dir('w')]], 'runtime'],
  'a layer that restates files': [[OLD, [file('.wh..wh..opq'), ...OLD]], [OLD], 'content'],
  'a stub that fills later': [
    [[dir('etc'), file('a')], [file('etc/x')]],
    [[file('a')], [file('etc/x')]],
    'content',
  ],
  "a stub's mode shows once it has a file": [
    [[dir('dev', { mode: 0o700 })], [file('dev/x')]],
    [[file('dev/x')]],
    'none',
  ],
  "a symlink's mode, and the root's": [
    [[dir('.', { mode: 0o700 }), symlink('l', 'x', { mode: 0o755 })]],
    [[symlink('l', 'x')]],
    'content',
  ],
  'an empty xattr': [[[file('a', '', { xattrs: { 'user.a': '' } })]], [[file('a')]], 'none'],
  "Windows's security descriptors": [
    [[file('a', '', { pax: { 'MSWINDOWS.rawsd': 'A' } })]],
    [[file('a', '', { pax: { 'MSWINDOWS.rawsd': 'B' } })]],
    'none',
  ],
  'PAX times and comments': [
    [[file('a', '', { pax: { atime: 1, 'LIBARCHIVE.creationtime': 2, comment: 'c' } })]],
    [[file('a')]],
    'content',
  ],
};

for (const [name, [a, b, level]] of Object.entries(PAIRS)) {
  t.test(name, async (t) =>
    t.equal(strictestMatch((await readLayers(t, a)).digests, (await readLayers(t, b)).digests), level),
  );
}
