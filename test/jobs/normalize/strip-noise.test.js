import { existsSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { parseTar } from '../../../dist/lib/formats/tar/read.js';
import { dsc, scratch } from '../../support/dsc.js';
import { EARLY, LATE, pyc } from '../../support/nested.js';
import { normalized } from '../../support/normalize.js';
import { dir, file, hardlink, symlink } from '../../support/raw-tar.js';
import { layersFile, limits, readOne } from '../../support/read.js';
import { rawGzip, sampleAt, SAMPLES, stripped, tarOf } from '../../support/stamped.js';

const LOGS = 'root/.npm/_logs';

async function strip(t, layers, options, more) {
  const input = await layersFile(t, layers, more);
  const result = await normalized(t, input, { stripNoise: true, compression: 'none', ...options });
  const files = new Map(
    result.blobs.flatMap((blob) =>
      parseTar(blob, limits).map(({ header, content }) => [header.name, content]),
    ),
  );
  return { ...result, input, files, stripped: result.images[0].stripped };
}

const noisyBuild = (time) => [
  [
    ...Object.keys(SAMPLES).map((path) => file(path, sampleAt(path, time))),
    file('var/log/dpkg.log', `${time}`),
  ],
  [dir(LOGS), file(`${LOGS}/${time}-debug-0.log`, 'log'), file('app/server.js', 'code')],
  [file(`${LOGS}/.wh.${time}-debug-0.log`), file('var/log/dpkg.log', `${time} again`)],
  // The day of this step is that of the first in one build only.
  [file('etc/shadow', sampleAt('etc/shadow', LATE))],
];

t.test('two noisy builds become the same file', async (t) => {
  const [one, two] = [await strip(t, noisyBuild(EARLY)), await strip(t, noisyBuild(LATE))];
  t.equal(one.digest, two.digest);
  t.equal(one.blobs.length, 2, 'layers that only had noise are gone');
  t.same(one.stripped.removed.flatMap(({ paths }) => paths).sort(), [
    `${LOGS}/${EARLY}-debug-0.log`,
    'var/log/dpkg.log',
  ]);
  t.same(one.stripped.rewritten.flatMap(({ paths }) => paths).sort(), Object.keys(SAMPLES).sort());
  t.notOk([...one.files.keys()].some((name) => name.includes('log') && !name.endsWith('log/')));
  t.equal(one.stripped.content, (await readOne(one.input, { ignoreNoise: true })).digests.content);
  t.equal(one.images[0].content, (await readOne(one.output)).digests.content);

  const again = await normalized(t, one.output, { stripNoise: true, compression: 'none' });
  t.equal(again.digest, one.digest);
  t.strictSame(again.images[0].stripped.rewritten, []);
});

t.test('without the option, no file changes', async (t) => {
  const { files, stripped } = await strip(t, noisyBuild(EARLY), { stripNoise: undefined });
  t.same([files.get('app/fat.jar'), stripped], [sampleAt('app/fat.jar', EARLY), undefined]);
  t.ok(files.has('var/log/dpkg.log'));
});

t.test('what counts in a cache stays', async (t) => {
  const program = file(`${LOGS}/run`, 'program', { mode: 0o755 });
  const { listing, files } = await strip(t, [
    [
      dir(LOGS),
      file(`${LOGS}/a.log`, 'linked'),
      hardlink('srv/a.gz', `${LOGS}/a.log`),
      file(`${LOGS}/b.log`),
    ],
    [program],
    [{ ...program, mode: 0o644 }],
  ]);
  t.same(listing(), [
    ['root/', 'root/.npm/', 'srv/', 'srv/a.gz'],
    ['root/', 'root/.npm/', `${LOGS}/`, `${LOGS}/run`],
    ['root/', 'root/.npm/', 'root/.npm/.wh._logs'],
  ]);
  t.equal(String(files.get('srv/a.gz')), 'linked');
});

t.test('the directory of a volume stays, without the cache in it', async (t) => {
  const config = { config: { Volumes: { [`/${LOGS}`]: {} } } };
  const { listing } = await strip(t, [[dir(LOGS), file(`${LOGS}/a.log`, 'log')]], {}, { config });
  t.same(listing(), [['root/', 'root/.npm/', `${LOGS}/`]]);
});

t.test('a file keeps its times if one of its names has no rule, or its checksum is nearby', async (t) => {
  const content = rawGzip('text', EARLY);
  const { files, stripped, listing } = await strip(t, [
    [file('a.gz', content), hardlink('key', 'a.gz'), file('b.gz', content), hardlink('c.gz', 'b.gz')],
    [
      file('d.gz', content),
      file('d.gz.sha256'),
      file(`${LOGS}/e`, content),
      hardlink('srv/e.gz', `${LOGS}/e`),
    ],
  ]);
  t.same(listing()[0], ['a.gz', 'b.gz', 'c.gz = b.gz', 'key = a.gz']);
  t.same(
    ['a.gz', 'b.gz', 'd.gz', 'srv/e.gz'].map((name) => files.get(name).readUInt32LE(4)),
    [EARLY, 0, EARLY, EARLY],
  );
  t.same(stripped.kept, [{ path: 'd.gz', checksumFile: 'd.gz.sha256' }]);
});

const source = (name, mtime = EARLY) => file(`${name}.py`, 'x'.repeat(16), { mtime });
const cachePath = (name) => `__pycache__/${name}.cpython-311.pyc`;
const compiled = (name, time = EARLY) => file(cachePath(name), pyc(name, time));

t.test('a .pyc file is in use afterwards only if it was before', async (t) => {
  const epoch = 1000;
  const names = ['live', 'stale', 'touched', 'recompiled', 'linked', 'lucky'];
  const { files } = await strip(
    t,
    [
      [
        ...['live', 'stale', 'touched', 'recompiled', 'real', 'lucky'].map((name) => source(name)),
        symlink('linked.py', 'real.py'),
        ...['live', 'touched', 'recompiled', 'linked'].map((name) => compiled(name)),
        compiled('stale', EARLY - 1),
        compiled('lucky', epoch),
      ],
      [source('touched', LATE), source('recompiled', LATE), compiled('recompiled', LATE)],
    ],
    { epoch },
  );
  t.same(
    names.filter((name) => files.get(cachePath(name)).readUInt32LE(8) === epoch),
    ['live', 'recompiled', 'linked'],
  );
});

t.test('the same is true inside an archive', async (t) => {
  const members = {
    'a.py': '',
    'b.py': '',
    [cachePath('a')]: pyc('a', EARLY),
    [cachePath('b')]: pyc('b', LATE),
  };
  const items = parseTar(await stripped('a.tar', tarOf(members, EARLY), 1000), limits);
  const inUse = items.filter(
    ({ header, content }) => content.length && content.readUInt32LE(8) === header.mtime,
  );
  t.same(
    inUse.map(({ header }) => header.name),
    [cachePath('a')],
  );
});

t.test(
  'a base that is kept is not stripped, and a new .pyc file gets the time of its source there',
  async (t) => {
    const base = [source('a'), file('var/log/dpkg.log', 'base')];
    const layers = [base, [compiled('a'), file('var/log/dpkg.log', 'own')]];
    const { files } = await strip(t, layers, { keepBase: await layersFile(t, [base]) });
    t.same(
      [String(files.get('var/log/dpkg.log')), files.get(cachePath('a')).readUInt32LE(8)],
      ['base', EARLY],
    );
  },
);

t.test('the command says what it removed and rewrote, and writes nothing past a limit', async (t) => {
  const cwd = scratch(t);
  const command = ['normalize', await layersFile(t, noisyBuild(EARLY)), '--strip-noise', '-o', 'out.tar'];
  const refused = await dsc([...command, '--limit', 'noise-depth=1'], { cwd });
  t.match(refused, { code: 2, stderr: /app\/wide\.zip: past the limit noise-depth/ });
  t.notOk(existsSync(join(cwd, 'out.tar')));
  const { stdout } = await dsc(command, { cwd });
  t.match(
    stdout,
    /Removed 2 files[^]*apt-logs +var\/log\/dpkg\.log\n[^]*time stamps in 27 files[^]*zip-times +app\/\S+ and 4 more/,
  );
});
