import t from 'tap';
import { collect } from '../../../dist/lib/formats/compression/chunks.js';
import { parseTar, readTar } from '../../../dist/lib/formats/tar/read.js';
import { dir, END, entry, file, header, padded, paxBody, rawTar, symlink } from '../../support/raw-tar.js';
import { inPieces, limits } from '../../support/read.js';

const read = (bytes) =>
  parseTar(bytes, limits).map(({ header, content }) => ({ ...header, content: content.toString('latin1') }));
const names = (bytes) => read(bytes).map(({ name }) => name);
const refuses = (t, bytes, message) => t.throws(() => read(bytes), { code: 'damaged', message });
const extended = (type, content) => entry({ name: 'x', type, content });

t.test('names and xattrs are bytes', async (t) => {
  const [one] = read(rawTar(file('caf\xe9', '', { xattrs: { 'user.b': '\x82\n=\0', 'user.a': '' } })));
  t.equal(one.name, 'caf\xe9');
  t.strictSame(one.xattrs, [
    ['user.a', ''],
    ['user.b', '\x82\n=\0'],
  ]);
});

t.test('which name wins', async (t) => {
  t.strictSame(names(rawTar(file('b', '', { raw: { 345: 'a' } }))), ['a/b'], 'the ustar prefix');
  t.strictSame(
    names(rawTar(file('b', '', { dialect: 'gnu', raw: { 345: '00000000001' } }))),
    ['b'],
    'GNU has times there',
  );
  t.strictSame(
    names(rawTar(file('b', '', { dialect: 'gnu', raw: { 345: 'old/go' } }))),
    ['old/go/b'],
    'unless old Go wrote it',
  );
  t.strictSame(
    names(rawTar(extended('L', 'long\0'), file('short', '', { pax: { path: 'pax' } }))),
    ['long'],
    'GNU over PAX',
  );
  t.strictSame(
    names(rawTar(file('own', '', { pax: { path: '' } }))),
    ['own'],
    'an empty record changes nothing',
  );
  t.strictSame(
    names(rawTar(extended('x', paxBody({ path: 'first' })), file('own', '', { pax: { uid: 1 } }))),
    ['own'],
    'the last PAX header alone',
  );
  t.strictSame(
    names(rawTar(extended('g', paxBody({ path: 'global' })), file('own'))),
    ['own'],
    'a global header is not applied',
  );
  t.strictSame(
    names(rawTar(extended('L', 'lost\0'), extended('g', ''), file('own'))),
    ['own'],
    'and ends what came before',
  );
});

t.test('numbers', async (t) => {
  t.match(read(rawTar(file('a', '', { uid: 3_000_000_000, mtime: -5, mode: 0o104755 })))[0], {
    uid: 3_000_000_000,
    mtime: -5,
    mode: 0o4755,
  });
  t.match(read(rawTar(file('a', 'hello', { size: 0, pax: { size: 5, gid: 4_000_000, mtime: '1.5' } })))[0], {
    content: 'hello',
    gid: 4_000_000,
    mtime: 1.5,
  });
  t.equal(read(rawTar(file('a', '', { uid: '  17 \0' })))[0].uid, 15);
  refuses(t, rawTar(file('a', '', { uid: '0000009' })), /owner/);
  refuses(t, rawTar(file('a', '', { size: -1 })), /negative/);
  refuses(t, rawTar(file('a', '', { pax: { size: '5x' } })), /size/);
  refuses(t, rawTar(file('a', '', { pax: { uid: '9007199254740993' } })), /uid/);
});

t.test('types', async (t) => {
  t.strictSame(
    names(rawTar(symlink('l', 'x', { size: 512 }), dir('d', { size: 512 }), file('f'))),
    ['l', 'd', 'f'],
    'a size gives a link no data',
  );
  t.match(read(rawTar({ name: 'old/', type: '\0', dialect: 'v7' }))[0], { type: 'directory', dialect: 'v7' });
  t.match(read(rawTar({ name: 'odd', type: 'N', content: 'x' }, file('next'))), [
    { type: 'other', typeflag: 'N' },
    { name: 'next' },
  ]);
});

t.test('checksums', async (t) => {
  const block = header({ name: '\xff\xff' });
  block.write((parseInt(block.toString('latin1', 148, 154), 8) - 512).toString(8).padStart(6, '0'), 148);
  t.strictSame(names(block), ['\xff\xff'], 'a signed sum passes');
  block[0] = 0x41;
  refuses(t, block, /checksum/);
});

t.test('endings', async (t) => {
  const one = entry(file('a', 'x'));
  for (const bytes of [
    one,
    one.subarray(0, 513),
    Buffer.concat([one, END.subarray(512)]),
    Buffer.concat([one, END, one]),
    Buffer.concat([one, END, Buffer.from('junk')]),
  ]) {
    t.strictSame(names(bytes), ['a']);
  }
  t.strictSame(names(Buffer.alloc(0)), []);
  refuses(t, one.subarray(0, 512), /cut short/);
  refuses(t, one.subarray(0, 100), /cut short/);
  refuses(t, Buffer.concat([one, END.subarray(512), one]), /lone block/);
});

t.test('malformed PAX records', async (t) => {
  for (const body of [
    '5 a=\n ',
    '99 a=b\n',
    '0 a=b\n',
    '6 a=bc',
    '5 =b\n',
    '6 abc\n',
    '-1 a=b\n',
    '11 path=\0a\n',
  ]) {
    refuses(t, rawTar(extended('x', body), file('a')), /PAX/);
  }
});

const SPARSE = {
  '0.0': file('s', 'abcd', {
    pax: [
      ['GNU.sparse.size', 12],
      ['GNU.sparse.numblocks', 2],
      ['GNU.sparse.offset', 1],
      ['GNU.sparse.numbytes', 2],
      ['GNU.sparse.offset', 8],
      ['GNU.sparse.numbytes', 2],
    ],
  }),
  0.1: file('GNUSparseFile.1/s', 'abcd', {
    pax: {
      'GNU.sparse.size': 12,
      'GNU.sparse.numblocks': 2,
      'GNU.sparse.map': '1,2,8,2',
      'GNU.sparse.name': 's',
    },
  }),
  '1.0': file('GNUSparseFile.1/s', `${padded('2\n1\n2\n8\n2\n').toString('latin1')}abcd`, {
    pax: { 'GNU.sparse.major': 1, 'GNU.sparse.minor': 0, 'GNU.sparse.realsize': 12, 'GNU.sparse.name': 's' },
  }),
  old: file('s', 'abcd', {
    type: 'S',
    dialect: 'gnu',
    raw: { 386: '1', 398: '2', 410: '10', 422: '2', 483: '14' },
  }),
};

t.test('sparse files', async (t) => {
  for (const [version, sparse] of Object.entries(SPARSE)) {
    t.match(
      read(rawTar(sparse, file('next'))),
      [{ name: 's', size: 12, content: /^\0ab\0{5}cd\0\0$/ }, { name: 'next' }],
      version,
    );
  }
  for (const map of ['8,2,1,2', '1,2,11,2', '1,2,8,1', '1,2']) {
    refuses(t, rawTar({ ...SPARSE[0.1], pax: { ...SPARSE[0.1].pax, 'GNU.sparse.map': map } }), /sparse map/);
  }
});

t.test('the result does not depend on how the bytes arrive', async (t) => {
  const bytes = rawTar(
    ...Object.values(SPARSE),
    file('n'.repeat(700), 'c'.repeat(1500), { dialect: 'gnu' }),
    file('p'.repeat(300), 'x'),
    dir('d'),
  );
  for (const size of [1, 7, 511, 512, 513, 4096]) {
    const items = [];
    for await (const { header, body } of readTar(inPieces(bytes, size), limits)) {
      items.push({ ...header, content: (await collect(body, Infinity)).toString('latin1') });
    }
    t.strictSame(items, read(bytes), `in pieces of ${size}`);
  }
});
