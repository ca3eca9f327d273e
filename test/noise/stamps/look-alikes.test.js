// Pairs that look like noise. Each row builds one side from a time and from whether it is the second side.
import t from 'tap';
import { resolveLimits } from '../../../dist/lib/base/limits.js';
import { stampAt, stampOf } from '../../../dist/lib/noise/stamps/index.js';
import { ar, EARLY, LATE, pyc } from '../../support/nested.js';
import {
  dir,
  entry,
  file,
  hardlink,
  header,
  paxBody,
  rawTar,
  sparseFile,
  symlink,
} from '../../support/raw-tar.js';
import { limits } from '../../support/read.js';
import {
  bytes,
  deb,
  extraField,
  gem,
  noiseFreeHash,
  numbers,
  packed,
  pomProperties,
  rawGzip,
  rawZip,
  sampleAt,
  stripped,
  tarOf,
} from '../../support/stamped.js';

const swapped = (list, second) => (second ? list.toReversed() : list);
const named = (...names) => names.map((name) => ({ name, content: name }));
const shadow = (fields) => (time, second) => bytes(`app:!:${fields(Math.floor(time / 86400), second)}\n`);
const POM = 'META-INF/maven/g/a/pom.properties';

function edited(content, at, replacement) {
  const copy = Buffer.from(content);
  bytes(replacement).copy(copy, at < 0 ? copy.length + at : at);
  return copy;
}

const pythonPax = (time) =>
  entry({ name: '././@PaxHeader', type: 'x', mode: 0, content: paxBody({ mtime: `${time}.5` }) });

const SAME = [
  [
    "a .pyc beside virtualenv's wheels",
    'virtualenv/seed/wheels/embed/__pycache__/a.pyc',
    (time) => pyc('code', time),
  ],
  [
    'a gem without checksums',
    'a.gem',
    (time) => gem({ a: 'a' }, time, { names: ['data.tar.gz', 'metadata.gz'] }),
  ],
  [
    'a gem with its checksums first',
    'a.gem',
    (time) => gem({ a: 'a' }, time, { names: ['checksums.yaml.gz', 'data.tar.gz', 'metadata.gz'] }),
  ],
  ['the order of a zip', 'a.zip', (time, second) => rawZip(swapped(named('d/', 'd/a', 'b'), second), time)],
  [
    'the order after a manifest',
    'a.jar',
    (time, second) => rawZip([...named('META-INF/MANIFEST.MF'), ...swapped(named('A', 'B'), second)], time),
  ],
  [
    'classes around nested jars',
    'a.jar',
    (time, second) => rawZip(second ? named('b.jar', 'A', 'a.jar') : named('A', 'b.jar', 'a.jar'), time),
  ],
  [
    'the order of a tar',
    'a.tar',
    (mtime, second) => rawTar(swapped([dir('d', { mtime }), file('d/a'), symlink('b', 'd')], second)),
  ],
  [
    'the level of a tar.gz',
    'a.tgz',
    (time, second) => rawGzip(tarOf({ a: 'a' }, time), time, { level: second ? 9 : 1 }),
  ],
  [
    "Python's header for a fraction of a second",
    'a.tar',
    (time, second) => rawTar(second ? pythonPax(time) : [], file('a')),
  ],
  [
    'the zeros that fill the last record',
    'a.tar',
    (time, second) => bytes(tarOf({ a: 'a' }, time), Buffer.alloc(second ? 8192 : 0)),
  ],
  ['a time before 1970', 'a.tar', (time, second) => tarOf({ a: 'a' }, second ? -5 : time)],
  ['a gzip time of 0', 'a.gz', (time, second) => rawGzip('a', second ? 0 : time)],
  [
    'a zip with a script, after zip -A',
    'a.jar',
    (time) => rawZip(named('b', 'a'), time, { prefix: '#!/bin/sh\n', absolute: true }),
  ],
  [
    'the outer times of a signed jar',
    'a.jar',
    (time) => rawZip([...named('META-INF/A.SF'), { name: POM, content: pomProperties(EARLY) }], time),
  ],
  [
    'a zip in a tar with the same trailer',
    'a.tar',
    (time) => bytes(tarOf({ 'a.zip': rawZip(named('a'), time) }, time), 'end'),
  ],
];

const DIFFERENT = [
  ['a gem that Bundler checks', 'app/vendor/cache/a.gem', (time) => gem({ a: 'a' }, time)],
  ['a download of Yarn 1', 'v6/a/.yarn-tarball.tgz', (time) => rawGzip(tarOf({ a: 'a' }, time), time)],
  ['the hash in a hash-based .pyc', 'a.pyc', (time) => edited(pyc('code', time), 4, '\x03')],
  ['the flags of a .pyc', 'a.pyc', (time, second) => edited(pyc('code', 0), 4, second ? '\x01' : '\0')],
  ['a .pyc of an unknown kind', 'a.pyc', (time) => edited(pyc('code', time), 0, '\x01\0')],
  [
    'the flags of a GraalPy .pyc',
    'a.pyc',
    (time, second) => bytes(numbers(2, 21290), '\r\n', numbers(4, second ? 3 : 1, 7, 7), 'code'),
  ],
  [
    'a text that starts like a .pyc',
    'a.pyc',
    (time, second) => bytes(`ok\r\n${second ? 'deny' : 'pass'} all users\r\n`),
  ],
  ['a file with another name', 'a.bin', (time) => pyc('code', time)],
  [
    'a file that only starts like gzip',
    'a.gz',
    (time) => bytes(rawGzip('text', time).subarray(0, 10), 'not deflate data'),
  ],
  ['a gzip file with a wrong CRC', 'a.gz', (time) => edited(rawGzip('text', time), -8, 'wrong')],
  [
    'the name in a gzip header',
    'a.gz',
    (time, second) => rawGzip('a', time, { flags: 8, fields: second ? 'a\0' : 'b\0' }),
  ],
  [
    'what follows a tar.gz',
    'a.tgz',
    (time, second) => bytes(rawGzip(tarOf({ a: 'a' }, time), time), second ? 'x' : ''),
  ],
  [
    'a second member after a tar.gz',
    'a.tgz',
    (time, second) => bytes(rawGzip(tarOf({ a: 'a' }, EARLY), time), rawGzip(String(second), time)),
  ],
  [
    'a skippable zstd frame',
    'a.tzst',
    (time, second) =>
      bytes(packed('zstd', tarOf({ a: 'a' }, time)), 'P*M\x18', numbers(4, 1), second ? 'a' : 'b'),
  ],
  ...['xz', 'zstd', 'bzip2'].map((encoding) => [
    `what follows ${encoding} data`,
    { xz: 'a.txz', zstd: 'a.tzst', bzip2: 'a.tbz' }[encoding],
    (time, second) => bytes(packed(encoding, tarOf({ a: 'a' }, time)), second ? 'x' : ''),
  ]),
  [
    'the order of equal names',
    'a.zip',
    (time, second) =>
      rawZip(
        swapped(
          [
            { name: 'a', content: '1' },
            { name: 'a', content: '2' },
          ],
          second,
        ),
        time,
      ),
  ],
  ...[
    ['two spellings of a name', 'a', './a'],
    ['a name with a backslash', 'd/a', 'd\\a'],
    ['a name with ..', 'a', 'd/../a'],
    ['a file and one below it', 'a', 'a/b'],
    ['nested jars', 'BOOT-INF/lib/a.jar', 'BOOT-INF/lib/b.jar'],
    ['classes and a nested jar', 'BOOT-INF/classes/', 'BOOT-INF/lib/a.jar'],
    ['a manifest and a class', 'META-INF/MANIFEST.MF', 'a'],
    ['names in an unknown encoding', '\xe9', '\xc3\xa9'],
  ].map(([what, ...names]) => [
    `the order of ${what}`,
    'a.jar',
    (time, second) => rawZip(swapped(named(...names), second), time),
  ]),
  [
    'the order with a second name in an extra field',
    'a.zip',
    (time, second) =>
      rawZip(swapped([{ name: 'a' }, { name: 'b', extra: extraField(0x7075, '\x01crc!a') }], second), time),
  ],
  [
    'the order with a gap',
    'a.zip',
    (time, second) => rawZip(swapped([{ name: 'a', gap: 'x' }, { name: 'b' }], second), time),
  ],
  [
    'the order with too low a count',
    'a.zip',
    (time, second) => edited(rawZip(swapped(named('a', 'b'), second), EARLY), -14, numbers(2, 1, 1)),
  ],
  [
    'offsets with and without the script',
    'a.jar',
    (time, absolute) => rawZip(named('a'), time, { prefix: '#!/bin/sh\n', absolute }),
  ],
  [
    'bytes after the times of an extra field',
    'a.zip',
    (time) => rawZip([{ name: 'a', extra: extraField(0x5455, '\x01', numbers(4, time, time)) }], time),
  ],
  [
    'an NTFS field of another kind',
    'a.zip',
    (time) =>
      rawZip([{ name: 'a', extra: extraField(0xa, numbers(2, 0, 0, 2, 24), numbers(8, time, 0, 0)) }], time),
  ],
  [
    'an encrypted zip, whose time checks the password',
    'a.zip',
    (time) => rawZip([{ name: 'a', flags: 1 }], time),
  ],
  ['a zip with an APK signature', 'a.zip', (time) => rawZip([{ name: 'a', gap: 'APK Sig Block 42' }], time)],
  [
    'a member of a signed jar',
    'a.jar',
    (time) => rawZip([{ name: POM, content: pomProperties(time) }, ...named('META-INF/A.SF')], time),
  ],
  [
    'a member of a wheel',
    'a.whl',
    (time) => rawZip([{ name: 'a.gz', content: rawGzip('a', time) }, ...named('a.dist-info/RECORD')], time),
  ],
  ...['a.gz.sha256', 'a.gz.sha256sum', 'a.gz.prov', 'checksums.txt', 'repodata.json'].map((list) => [
    `a member with ${list} beside it`,
    'a.tar',
    (time) => tarOf({ 'a.gz': rawGzip('a', time), [list]: '' }, time),
  ]),
  [
    'a member with a hard link',
    'a.tar',
    (time) => rawTar(file('a.pyc', pyc('code', time)), hardlink('key', 'a.pyc')),
  ],
  [
    'a date in other properties',
    'a.jar',
    (time) => rawZip([{ name: 'build.properties', content: pomProperties(time) }], time),
  ],
  [
    'the order of a link and a file through it',
    'a.tar',
    (time, second) => rawTar(swapped([symlink('a', '/etc'), file('a/b')], second)),
  ],
  [
    'the order of a hard link',
    'a.tar',
    (time, second) => rawTar(swapped([file('a'), hardlink('b', 'a')], second)),
  ],
  [
    'what follows a tar',
    'a.tar',
    (time, second) => bytes(tarOf({ a: 'a' }, time), second ? tarOf({ b: 'b' }, time) : ''),
  ],
  ['a tar that is cut short', 'a.tar', (mtime) => header({ name: 'a', mtime })],
  ['a tar with a sparse file', 'a.tar', (mtime) => rawTar({ ...sparseFile('a', 2 ** 40), mtime })],
  [
    'a PAX time that is not a number',
    'a.tar',
    (time) => rawTar(file('a', '', { pax: { 'LIBARCHIVE.creationtime': `x${time}` } })),
  ],
  [
    'a time record inside an xattr',
    'a.tar',
    (time) => rawTar(file('a', '', { xattrs: { 'user.a': `\n20 mtime=${time}` } })),
  ],
  [
    'the order of a static library',
    'a.a',
    (time, second) =>
      ar(
        Object.fromEntries(
          swapped(
            [
              ['a.o', 'a'],
              ['b.o', 'b'],
            ],
            second,
          ),
        ),
        time,
      ),
  ],
  [
    'a file of a deb with md5sums',
    'a.deb',
    (time) => deb({ 'a.gz': rawGzip('a', time) }, time, { control: { './md5sums': '' } }),
  ],
  [
    'the parts of a signed deb',
    'a.deb',
    (time) => deb({ a: 'a' }, time, { more: { _gpgorigin: 'signature' } }),
  ],
  [
    'the parts of a signed gem',
    'a.gem',
    (time) => gem({ a: 'a' }, time, { more: { 'data.tar.gz.sig': 'signature' } }),
  ],
  [
    'a wrong checksum in a gem',
    'a.gem',
    (time, second) =>
      gem({ a: 'a' }, EARLY, { edit: (list) => (second ? list.replace(/.\n$/, '00\n') : list) }),
  ],
  [
    'more text in the checksums of a gem',
    'a.gem',
    (time, second) => gem({ a: 'a' }, time, { edit: (list) => `${list}# ${second}\n` }),
  ],
  ['a shadow day of 0', 'etc/shadow', shadow((day, second) => `${second ? 0 : day}:0:99999:7:::`)],
  ['an empty shadow day', 'etc/shadow', shadow((day, second) => `${second ? '' : day}:0:99999:7:::`)],
  ['a shadow day with a maximum age', 'etc/shadow', shadow((day) => `${day}:0:90:7:::`)],
  ['a shadow day with a minimum age', 'etc/shadow', shadow((day) => `${day}:5:99999:7:::`)],
  ['the day on which an account expires', 'etc/shadow', shadow((day) => `${day}:0:99999:7::${day}:`)],
  ['a shadow file in another place', 'app/etc/shadow', (time) => sampleAt('etc/shadow', time)],
  ['a date as the value of a property', POM, (time) => bytes('a=\\\n', pomProperties(time).subarray(20))],
  ...[
    'app/.yarn/cache/a.zip',
    'usr/local/cargo/registry/a.zip',
    'lib/site-packages/virtualenv/seed/wheels/embed/pip.whl',
  ].map((path) => [`a download that its tool checks: ${path}`, path, (time) => rawZip(named('a'), time)]),
];

for (const [rows, areSame] of [
  [SAME, true],
  [DIFFERENT, false],
]) {
  t.test(areSame ? 'noise' : 'not noise', async (t) => {
    for (const [what, path, build] of rows) {
      const [a, b] = [build(EARLY, false), build(LATE, true)];
      const same = {
        bytes: a.equals(b),
        hash: (await noiseFreeHash(path, a)) === (await noiseFreeHash(path, b)),
        stripped: (await stripped(path, a)).equals(await stripped(path, b)),
      };
      t.same(same, { bytes: false, hash: areSame, stripped: areSame }, what);
    }
  });
}

t.test('no plain file can have the hash of an archive', async (t) => {
  t.match(await stampOf('a.tar', tarOf({ a: 'a' }, EARLY), limits), {
    size: 0,
    hash: /^archive:[0-9a-f]{64}$/,
  });
});

t.test('a stamp is valid only under a name of the same rule', async (t) => {
  const stamp = await stampOf('a.tar.gz', sampleAt('app/a.tar.gz', EARLY), limits);
  const paths = ['b.tgz', 'd/b.tar.gz', 'b.gz', 'b.tar', 'key'];
  t.same(
    paths.filter((path) => stampAt(path, { stamp })),
    ['b.tgz', 'd/b.tar.gz'],
  );
});

t.test('past a limit dsc refuses, and within it the limit changes nothing', async (t) => {
  let deep = rawZip(named('a'), EARLY);
  for (let level = 0; level < 12; level++) deep = rawZip([{ name: 'a.zip', content: deep }], EARLY);
  const zeros = Buffer.alloc(2 ** 22);
  const rows = [
    ['noise-depth', 12, 'a.zip', deep],
    ['noise-directory', 40, 'a.zip', rawZip(named('a'), EARLY)],
    ['noise-size', 2 ** 20, 'a.gz', rawGzip(zeros, EARLY, { level: 9 })],
    [
      'noise-size',
      2 ** 20,
      'a.zip',
      rawZip([{ name: 'a.pyc', content: pyc(zeros, EARLY), deflate: true }], EARLY),
    ],
    ['noise-size', 2 ** 20, 'a.tbz', packed('bzip2', tarOf({ a: zeros }, EARLY))],
  ];
  for (const [limit, value, path, content] of rows) {
    const hashWith = (value) => noiseFreeHash(path, content, resolveLimits({ [limit]: value }));
    await t.rejects(hashWith(value), { code: 'limit', message: new RegExp(`^${path}: .*${limit}`) });
    t.equal(await hashWith(value * 16), await hashWith(value * 64));
  }
});
