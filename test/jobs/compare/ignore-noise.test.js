import { generateKeyPairSync } from 'node:crypto';
import fc from 'fast-check';
import t from 'tap';
import { compare } from '../../../dist/lib/jobs/compare/index.js';
import { compareHtml } from '../../../dist/lib/report/compare/html.js';
import { compareJunit } from '../../../dist/lib/report/compare/junit.js';
import { compareMarkdown } from '../../../dist/lib/report/compare/markdown.js';
import { compareText } from '../../../dist/lib/report/compare/text.js';
import { textStyle } from '../../../dist/lib/report/style.js';
import { causesOf } from '../../support/compare.js';
import { BIN, run } from '../../support/dsc.js';
import { EARLY, LATE, zip } from '../../support/nested.js';
import { CACHE, folder, onBase, symlink } from '../../support/noise-images.js';

const textOf = (result) => compareText(result, textStyle(false));
const noise = (turn) => ({
  'var/log/dpkg.log': `${turn}`,
  [`${CACHE}/index/${turn}`]: 'x',
  'app/app.jar': zip({ x: 'y' }, turn ? LATE : EARLY),
});

/** Two images. `build(turn)` gives the layers of each, and `settings(turn)` its config. */
const pairOf = async (t, build, settings = () => ({})) => [
  await onBase(t, build(0), settings(0)),
  await onBase(t, build(1), settings(1)),
];

t.test('images that differ only in noise agree, and every format says what was ignored', async (t) => {
  const result = await compare(...(await pairOf(t, (turn) => [noise(turn)])), { ignoreNoise: true });
  t.match(result, { holds: true, match: 'content', next: { level: 'layers' } });
  t.same(Object.fromEntries(result.ignored.map(({ cause, count }) => [cause, count])), {
    'zip-times': 1,
    'apt-logs': 1,
    'npm-cache': 2,
  });
  for (const report of [textOf(result), compareMarkdown(result), compareHtml(result), compareJunit(result)]) {
    t.match(report, 'Ignoring noise: 1 cache file, 1 log, time stamps in 1 file');
    t.match(report, /contains code.*npm.*cacache.*--strip-noise/);
  }
});

t.test('a real difference is reported apart from the noise, with its real content', async (t) => {
  const build = (turn) => [{ ...noise(turn), 'app/lib.jar': zip({ x: `${turn}` }, turn ? LATE : EARLY) }];
  const result = await compare(...(await pairOf(t, build)), { ignoreNoise: true });
  t.same(causesOf(result), { 'app/lib.jar': 'unexplained' });
  t.match(result.differences[0].detail, /x differs/);
  t.equal(result.ignored.length, 3);
  t.match(result.accept, { ignoreNoise: false, exclude: ['app/lib.jar'], remaining: 0 });
});

t.test('noise cannot be ignored at the levels that count every byte', async (t) => {
  for (const level of ['exact', 'layers'])
    await t.rejects(compare('a', 'b', { level, ignoreNoise: true }), {
      code: 'usage',
      message: /every byte/,
    });
});

t.test('without the flag, the report says when it would make the images agree', async (t) => {
  const agree = /With --ignore-noise, the images agree/;
  t.match(textOf(await compare(...(await pairOf(t, (turn) => [noise(turn)])))), agree);
  const lookAlikes = [
    await pairOf(t, (turn) => [noise(turn), [symlink('app/x', '/var/log/dpkg.log')]]),
    await pairOf(t, (turn) => [noise(turn), [folder('app', { uid: turn })]]),
    await pairOf(
      t,
      (turn) => [noise(turn)],
      (turn) => ({ User: `${turn}` }),
    ),
  ];
  for (const pair of lookAlikes) t.notMatch(textOf(await compare(...pair)), agree);
});

t.test('the flags that it offers make the images agree, and match nothing else', async (t) => {
  const name = fc.constantFrom(
    'a',
    '*',
    '[a]',
    'a?',
    '\\',
    "it's",
    '-x',
    'é',
    '##[x',
    'a\nb',
    'f.0123abcd.js',
    'f.4567abcd.js',
  );
  const files = fc.dictionary(
    fc.tuple(fc.constantFrom('', 'app/', 'new/deep/'), name).map((parts) => parts.join('')),
    fc.constantFrom('1', '2'),
    { maxKeys: 5 },
  );
  for (const sides of fc.sample(fc.tuple(files, files), { seed: 3, numRuns: 25 })) {
    const build = (turn) => [{ ...sides[turn], ...noise(turn), 'app/ab': 'x' }];
    const pair = await pairOf(t, build, (turn) => ({ Labels: { build: `${turn}` } }));
    const { accept } = await compare(...pair);
    t.equal(accept.remaining, 0);
    t.ok((await compare(...pair, accept)).holds, accept.exclude.join(' '));
    const changed = await onBase(t, [{ ...build(1)[0], 'app/ab': 'y' }]);
    t.same(Object.keys(causesOf(await compare(pair[0], changed, accept))), ['app/ab']);
  }
});

t.test('the printed flags survive a shell', async (t) => {
  const names = ["app/it's $(x) [1]*", '-dash', 'app/##[error]\x1b'];
  const pair = await pairOf(t, (turn) => [
    { ...noise(turn), ...Object.fromEntries(names.map((one) => [one, `${turn}`])) },
  ]);
  const [flags] = /^ {2}--ignore-noise --exclude .*/m.exec(textOf(await compare(...pair)));
  const piped = await run('sh', [
    '-c',
    `cat "$3" | "$0" "$1" compare "$2" - ${flags}`,
    process.execPath,
    BIN,
    ...pair,
  ]);
  t.match(piped, { code: 0, stdout: /^Same at level content/ });
});

t.test('a private key is never offered without saying what it is', async (t) => {
  const key = (format) => generateKeyPairSync('ed25519').privateKey.export({ type: 'pkcs8', format });
  const build = (turn) => [
    {
      'etc/ssh/ssh_host_ed25519_key': key('pem'),
      'app/data.bin': key('der'),
      ...(turn && { 'app/new/k': key('pem') }),
    },
  ];
  const result = await compare(...(await pairOf(t, build)));
  for (const path of ['etc/ssh/ssh_host_ed25519_key', 'app/data.bin', 'app/new/k'])
    t.match(textOf(result), `/${path} is a private key`);
});

t.test('a directory that both have is not offered, since that would hide all its files', async (t) => {
  const { accept } = await compare(...(await pairOf(t, (turn) => [[folder('app', { uid: turn })]])));
  t.equal(accept, undefined);
});
