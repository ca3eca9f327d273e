import { createHash, randomBytes } from 'node:crypto';
import { truncateSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import t from 'tap';
import { resolveLimits } from '../../../dist/lib/base/limits.js';
import { checkContent } from '../../../dist/lib/jobs/normalize/check.js';
import { Gzip } from '../../../dist/lib/jobs/normalize/gzip.js';
import { itemHeader } from '../../../dist/lib/jobs/normalize/tar-headers.js';
import { chunksOf } from '../../../dist/lib/formats/compression/chunks.js';
import { readTar } from '../../../dist/lib/formats/tar/read.js';
import { must, scratch, testdata } from '../../support/dsc.js';
import { archive, digestOf, imageFile } from '../../support/images.js';
import { normalized, unpacked } from '../../support/normalize.js';
import { needs } from '../../support/tools.js';

const file = (name, content = name, more) => ({ name, content, ...more });
const link = (name, linkname, more) => ({ name, type: 'link', linkname, ...more });
const listing = async (t, ...layers) => (await normalized(t, { layers })).listing();

t.test('entries are sorted, parents stated and removals spelled out', async (t) => {
  const lower = [
    { name: './' },
    file('./d/z'),
    file('d-1'),
    file('/d/a'),
    file('d/same'),
    { name: 'd/', mode: 0o700, uid: 5 },
  ];
  const upper = [file('d/same'), file('d/+new'), file('d/.wh..wh..opq', ''), file('.wh.never-there', '')];
  const image = await normalized(t, { layers: [lower, upper] }, { epoch: 1234 });
  t.same(image.listing(), [
    ['d/', 'd/a', 'd/same', 'd/z', 'd-1'],
    ['d/', 'd/.wh.a', 'd/.wh.z', 'd/+new'],
  ]);
  t.match(image.layers()[1][0], { mode: 0o700, uid: 5 });
  t.same(
    new Set(
      image
        .layers()
        .flat()
        .map(({ mtime, userName, dialect }) => `${mtime} ${userName} ${dialect}`),
    ),
    new Set(['1234  ustar']),
  );
});

t.test('a layer that changes nothing goes, but mount stubs stay', async (t) => {
  const image = await normalized(t, {
    layers: [[file('a')], [file('a')], {}, [{ name: 'proc/' }]],
    steps: ['1', '2', '3', '4'],
  });
  t.same(image.listing(), [['a'], ['proc/']]);
  t.same(
    image.config.history.map((entry) => entry.empty_layer),
    [undefined, true, true, undefined],
  );
  t.same(await listing(t), [[]], 'one empty layer where there would be none');
});

t.test('hard links', async (t) => {
  const pair = [file('b', 'x'), link('a', 'b')];
  t.same(await listing(t, pair), [['a', 'b = a']], 'the first name holds the file');
  t.same(await listing(t, [file('a', 'x'), file('b', 'x')]), [['a', 'b']], 'copies stay copies');
  t.same(await listing(t, pair, pair), [['a', 'b = a']], 'restated together');
  t.same(await listing(t, pair, [file('a', 'x')]), [['a', 'b = a'], ['a']], 'a link that is undone');
  t.same(
    await listing(t, pair, [file('a', 'y')], [link('a', 'b')]),
    [['a', 'b = a'], ['a'], ['a', 'b = a']],
    'and made again',
  );
  t.same(
    await listing(t, [file('a', 'x'), file('b', 'x')], pair),
    [
      ['a', 'b'],
      ['a', 'b = a'],
    ],
    'a link that is made',
  );
  t.same(
    await listing(t, [file('z')], [file('m')], [link('a', 'z'), file('k')]),
    [['z'], ['m'], ['a', 'k', 'z = a']],
    'across layers',
  );
  t.same(await listing(t, [...pair, file('b', 'y')]), [['a', 'b']], 'to a file that is then replaced');
});

t.test(
  'names, xattrs, owners and modes survive byte for byte',
  needs('root', 'umoci', 'skopeo', 'tar'),
  async (t) => {
    const folder = scratch(t);
    const script = String.raw`
    name=$(printf 'caf\351\n\377'); long=$(printf '%0120d' 0)
    mkdir -p "$long/$long/$long" && echo 1 > "$long/$long/$long/$name" && ln "$long/$long/$long/$name" hard
    ln -s "$name" soft; echo 2 > nobody; chown 3000000:4000000 nobody; echo 3 > locked; chmod 0 locked
    mkdir shut; chmod 0 shut; mkfifo fifo; mknod null c 1 3; chmod 7755 hard
    tar -cf - --format=gnu *`;
    const gnu = (await must('sh', ['-ec', script], { cwd: folder })).bytes;
    const pax = { 'SCHILY.xattr.user.binary': 'a\n@@', 'SCHILY.xattr.user.b': 'x'.repeat(75), atime: '1.5' };
    const marked = await archive([file('marked', 'm', { pax }), link('marked-too', 'marked')]);
    marked.write('\xff\0', marked.indexOf('@@'), 'latin1');
    const input = await imageFile(t, { layers: [gnu, marked] });
    const image = await normalized(t, input);
    const files = await unpacked(t, `oci-archive:${image.output}`);
    t.strictSame(files, await unpacked(t, `oci-archive:${input}`));
    const named = (name) => files.find((entry) => entry.name === `./${name}`);
    t.match(['soft', 'nobody', 'locked', 'marked'].map(named), [
      { linkTarget: 'caf\xe9\n\xff' },
      { uid: 3000000, gid: 4000000 },
      { mode: 0 },
      { xattrs: { 1: ['user.binary', 'a\n\xff\0'] } },
    ]);
    t.same(
      image.layers()[1].map(({ otherRecords }) => otherRecords),
      [[], []],
    );
  },
);

t.test('records of access rights stay', async (t) => {
  const pax = { 'MSWINDOWS.rawsd': 'AQA=', 'SCHILY.acl.access': 'user::rw-', 'LIBARCHIVE.creationtime': '5' };
  const [[{ otherRecords }]] = (await normalized(t, { layers: [[file('a', 'x', { pax })]] })).layers();
  t.same(otherRecords, Object.entries(pax).slice(0, 2));
});

t.test('a header holds any size and any length of name', async (t) => {
  const attributes = {
    type: 'file',
    mode: 0o644,
    uid: 0,
    gid: 0,
    size: 30 * 2 ** 30 + 1,
    xattrs: [],
    linkTarget: '',
    deviceMajor: 0,
    deviceMinor: 0,
  };
  for (const length of [100, 101, 988, 989, 990, 991, 992]) {
    const path = 'n'.repeat(length);
    const { value } = await readTar(
      chunksOf(itemHeader({ path, attributes }, 8 ** 11 - 1)),
      resolveLimits(),
    ).next();
    t.match(value.header, { name: new RegExp(`^${path}$`), size: attributes.size, mtime: 8 ** 11 - 1 });
  }
});

t.test('what cannot be rewritten safely is refused', async (t) => {
  const opaque = { name: 'd/', pax: { 'SCHILY.xattr.trusted.overlay.opaque': 'y' } };
  await t.rejects(listing(t, [opaque]), { code: 'unsupported', message: /layer 1: d has the xattr/ });
  const sparse = await Promise.allSettled(
    ['a', 'b'].map((side) =>
      normalized(t, testdata(`pairs/pax-sparse-or-dense-${side}.tar`), { limits: { expansion: 10 } }),
    ),
  );
  t.match(
    sparse.filter(({ reason }) => reason),
    [{ reason: { code: 'limit' } }],
  );
});

t.test('a directory named like a whiteout does not become one', async (t) => {
  const refusal = { code: 'unsupported', message: /has the name of a whiteout/ };
  await t.rejects(listing(t, [file('a/b')], [file('a/.wh.b/c')]), refusal);
  const toMarker = { name: 'l', type: 'symlink', linkname: '.wh..wh..opq' };
  await t.rejects(listing(t, [toMarker, file('l/c')]), refusal, 'made through a link');
});

t.test('the last check refuses an output with other content, or a damaged one', async (t) => {
  const [one, other] = [
    await normalized(t, { layers: [{ a: '1' }] }),
    await normalized(t, { layers: [{ a: '2' }] }),
  ];
  const madeFrom = ({ images: [{ platform, content }] }) =>
    new Map([[{ platform, digests: { content } }, { config: { digest: one.images[0].id } }]]);
  await t.resolves(checkContent(one.output, madeFrom(one)));
  await t.rejects(checkContent(one.output, madeFrom(other)), { message: /different content digest/ });
  truncateSync(one.output, 1600);
  await t.rejects(checkContent(one.output, madeFrom(one)), { message: /is damaged/ });
});

t.test('gzip depends on the bytes alone', async (t) => {
  const MiB = 2 ** 20;
  const text = Buffer.from(Array.from({ length: 150_000 }, (_, at) => `${(at * at) % 9973} line\n`).join(''));
  const noise = createHash('shake128', { outputLength: MiB + 5 }).digest();
  const data = Buffer.concat([text, noise, Buffer.alloc(MiB), text]);
  const compress = async (bytes, step, jobs) => {
    const [gzip, pieces] = [new Gzip(jobs), []];
    const chunks = Array.from({ length: Math.ceil(bytes.length / step) }, (_, at) =>
      bytes.subarray(at * step, (at + 1) * step),
    );
    for await (const piece of gzip.compress(chunks)) pieces.push(piece);
    await gzip.close();
    return Buffer.concat(pieces);
  };
  for (const size of [0, 1, MiB - 1, MiB, MiB + 1, 2 * MiB])
    t.ok(
      gunzipSync(await compress(data.subarray(0, size), 4096, 1)).equals(data.subarray(0, size)),
      `${size} bytes`,
    );
  const results = [
    await compress(data, 997, 1),
    await compress(data, 3 * MiB, 2),
    await compress(data, 65536, 3),
  ];
  t.ok(gunzipSync(results[0]).equals(data));
  t.same(
    [...new Set(results.map((bytes) => digestOf(bytes)))],
    ['sha256:4f9805f03560cc3d5a524575b2e164c8dd85ff344665e8b2cc9c92ce0483956f'],
  );
});

t.test('large files in reverse order, and twice the same', async (t) => {
  const files = ['a', 'b', 'c'].map((name) => file(name, randomBytes(1_500_000)));
  files.push(file('d', files[0].content));
  const [forward, reverse] = [
    await normalized(t, { layers: [files] }),
    await normalized(t, { layers: [files.toReversed()] }, { jobs: 1 }),
  ];
  t.equal(reverse.digest, forward.digest);
});

// A tree is a map from names to trees or to numbers, which stand for files. Equal numbers above 2 are hard links.
const { tree } = fc.letrec((again) => ({
  tree: fc.dictionary(
    fc.constantFrom('a', 'a-b', 'b', 'c'),
    fc.oneof({ maxDepth: 2 }, fc.nat(4), again('tree')),
    { maxKeys: 3 },
  ),
}));

/** One of the many layers that turn `before` into `after`. `choose()` picks among them. */
function layerBetween(before, after, choose) {
  const [entries, holders] = [[], new Map()];
  const visit = (old, now, prefix) => {
    const opaque = choose();
    if (opaque) entries.push(file(`${prefix}.wh..wh..opq`, ''));
    else for (const name in old) if (!(name in now)) entries.push(file(`${prefix}.wh.${name}`, ''));
    for (const name of choose() ? Object.keys(now) : Object.keys(now).reverse()) {
      const [path, was, node] = [
        (choose() ? './' : '') + prefix + name,
        opaque ? undefined : old[name],
        now[name],
      ];
      const noise = { mtime: new Date(choose() ? 5000 : 0), uname: choose() ? 'root' : '' };
      if (typeof node === 'object') {
        if (typeof was === 'number' || (!was && Object.keys(node).length === 0) || choose())
          entries.push({ name: `${path}/`, ...noise });
        visit(typeof was === 'object' ? was : {}, node, `${prefix}${name}/`);
      } else if (node > 2 && holders.has(node)) entries.push(link(path, holders.get(node), noise));
      else if (node > 2 || was !== node || choose())
        (entries.push(file(path, `${node}`, noise)), holders.set(node, path));
    }
  };
  visit(before, after, '');
  return entries;
}

t.test('however a builder spells the same trees, the file is the same', async (t) => {
  const choices = fc.infiniteStream(fc.boolean());
  const property = fc.asyncProperty(
    fc.array(tree, { minLength: 1, maxLength: 4 }),
    choices,
    async (trees, stream) => {
      const build = async () => {
        const layers = trees.map((after, at) =>
          layerBetween(trees[at - 1] ?? {}, after, () => stream.next().value),
        );
        return (await normalized(t, { layers }, { compression: 'none' })).digest;
      };
      return (await build()) === (await build());
    },
  );
  await t.resolves(fc.assert(property, { seed: 6, numRuns: 120 }));
});
