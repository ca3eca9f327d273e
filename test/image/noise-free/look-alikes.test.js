import t from 'tap';
import { EARLY, gzip, LATE, pyc, zip } from '../../support/nested.js';
import { CACHE, file, folder, hardLink, readWithoutNoise, symlink } from '../../support/noise-images.js';

const LOG = 'var/log/dpkg.log';
const FONT_CACHE = 'var/cache/fontconfig/0a-le64.fccache';
const FONT_ALIAS = symlink('var/cache/fontconfig/0a-le64.cache-9', '0a-le64.fccache');
const TREE_LEVELS = ['content', 'runtime', 'rootfs'];

/** The levels at which two builds agree. `build(turn)` gives the layers of each. */
async function agreeing(t, build, settings) {
  const [a, b] = [
    await readWithoutNoise(t, build(0), settings),
    await readWithoutNoise(t, build(1), settings),
  ];
  return TREE_LEVELS.filter((level) => a.digests[level] === b.digests[level]);
}

const onlyInB =
  (...entries) =>
  (turn) => [[file('app/main', 'x'), ...(turn ? entries : [])]];
const changing =
  (path, ...others) =>
  (turn) => [[file(path, `version ${turn}`), ...others]];
const shadow = (turn) => `app:!:${19_000 + turn}:0:99999:7:::\n`;

t.test('noise does not count', async (t) => {
  const cases = {
    'a log': changing(LOG),
    'a cache that one build lacks': onlyInB(file(`${CACHE}/index-v5/ab/cd`, 'x')),
    'directories with random names': (turn) => [[folder(`${CACHE}/tmp/${turn}`, { mode: 0o700 })]],
    'a layer that has only noise': (turn) => [
      { 'app/a': 'x' },
      ...(turn ? [{ [LOG]: 'x' }] : []),
      { 'app/b': 'x' },
    ],
    'a whiteout of a leftover': (turn) => [
      { 'app/a': 'x', [`${CACHE}/${turn}`]: 'x' },
      { 'app/b': 'x', [`${CACHE}/.wh.${turn}`]: '' },
    ],
    'a cache that one build removes': (turn) => [
      { 'app/a': 'x', [`${CACHE}/a/b`]: 'x' },
      { 'app/b': 'x', ...(turn && { 'root/.npm/.wh._cacache': '' }) },
    ],
    "a cache in a user's home": (turn) => [
      [
        ...['', '/.npm', '/.npm/_cacache', `/.npm/_cacache/${turn}`].map((path) =>
          folder(`home/app${path}`, { uid: 7 }),
        ),
        file(`home/app/.npm/_cacache/${turn}/x`, 'x', { uid: 7 }),
      ],
    ],
    'the name in the cache of a file that is installed': (turn) => [
      [file(`${CACHE}/${turn}`, 'same'), hardLink('app/installed', `${CACHE}/${turn}`)],
    ],
    'a link that only moves the directory above': changing(
      `${CACHE}/x`,
      symlink('home/app/.npm', '/root/.npm'),
    ),
    "fontconfig's second name for a cache": changing(FONT_CACHE, FONT_ALIAS),
    'time stamps': (turn) => {
      const time = turn ? LATE : EARLY;
      const stamped = { 'a.pyc': pyc('code', time), 'a.gz': gzip('x', time), 'a.jar': zip({ x: 'y' }, time) };
      return [{ ...stamped, 'etc/shadow': shadow(turn) }];
    },
  };
  for (const [name, build] of Object.entries(cases)) t.same(await agreeing(t, build), TREE_LEVELS, name);
});

t.test('what only looks like noise counts', async (t) => {
  const inCache = `${CACHE}/x`;
  const cases = {
    'an executable': onlyInB(file(inCache, 'x', { mode: 0o744 })),
    'a file that only others may execute': onlyInB(file(LOG, 'x', { mode: 0o641 })),
    'a setuid file': onlyInB(file(inCache, 'x', { mode: 0o4644 })),
    'a file with an xattr': onlyInB(file(inCache, 'x', { pax: { 'SCHILY.xattr.security.capability': 'x' } })),
    'a symlink': onlyInB(symlink(LOG, '/etc/passwd')),
    'a device': onlyInB({ name: inCache, type: 'block-device', devmajor: 8 }),
    'a fifo': onlyInB({ name: inCache, type: 'fifo' }),
    'a directory in the place of a log': onlyInB(folder(LOG)),
    'a file in the place of a cache': onlyInB(file(CACHE, 'x')),
    'a directory that anyone may write': onlyInB(folder(CACHE, { mode: 0o777 })),
    'a setgid directory': onlyInB(folder(`${CACHE}/d`, { mode: 0o2755 })),
    'a directory that its owner cannot write': onlyInB(folder(CACHE, { mode: 0o555 })),
    'a directory of another owner': onlyInB(folder(CACHE, { uid: 1000 })),
    'a directory with an xattr': onlyInB(folder(CACHE, { pax: { 'SCHILY.xattr.user.x': 'y' } })),
    'the mode of the directory around a log': onlyInB(folder('var/log', { mode: 0o700 })),
    'a similar name': changing('root/.npm/_cacache2/x'),
    'the same path below another directory': changing(`app/${LOG}`),
    'an installed program': changing('root/.npm/_npx/1/index.js'),
    'a hard link out of a cache': changing(inCache, hardLink('app/main.js', inCache)),
    'a hard link into a cache': changing('app/main.js', hardLink(inCache, 'app/main.js')),
    'a symlink to a leftover': changing(LOG, symlink('app/settings', '../var/log/dpkg.log')),
    'a symlink that keeps the name': changing(inCache, symlink('app/x', `/${inCache}`)),
    'a font cache with a name elsewhere': changing(FONT_CACHE, symlink('app/a.cache-9', `/${FONT_CACHE}`)),
    "a symlink to a font cache's second name": changing(
      FONT_CACHE,
      FONT_ALIAS,
      symlink('app/a', `/${FONT_ALIAS.name}`),
    ),
    'a directory that its tool could not make again': (turn) => [
      [folder('root/.npm', { mode: 0o555 }), ...(turn ? [folder(CACHE)] : [])],
    ],
    'a chain of symlinks': changing(LOG, symlink('app/log', '/var/log'), symlink('app/a', 'log/dpkg.log')),
    'a symlink to a cache': changing(`${CACHE}/a/b/c`, symlink('app/plugins', `/${CACHE}`)),
    'a symlink to the directory around a cache': changing(inCache, symlink('app/plugins', '/root/.npm')),
    'a symlink to the directory around an index': changing(
      'var/lib/apt/lists/x',
      symlink('app/l', '/var/lib/apt/lists'),
    ),
    'a symlink in a later layer': (turn) => [
      ...changing(inCache)(turn),
      [symlink('app/a.js', `/${inCache}`)],
    ],
    'a write through a link out of a cache': (turn) => [[symlink(CACHE, '/app')], { [inCache]: `${turn}` }],
    'a leftover that a later layer makes executable': (turn) => [
      ...changing(inCache)(turn),
      [file(inCache, `version ${turn}`, { mode: 0o755 })],
    ],
    'a cache whose parent gets another owner': (turn) => [
      [file('app/a'), ...(turn ? [folder(CACHE)] : [])],
      [folder('root/.npm', { uid: 7 })],
    ],
    'a whiteout of a real file in a cache': (turn) => [
      [file(inCache, 'x', { mode: 0o755 })],
      { 'app/b': 'x', ...(turn && { 'root/.npm/.wh._cacache': '' }) },
    ],
    'a second name of a stamped file': (turn) => [
      [file('etc/shadow', shadow(turn)), hardLink('app/data', 'etc/shadow')],
    ],
    'the mode of a stamped file': (turn) => [
      [file('a.gz', gzip('x', EARLY), { mode: turn ? 0o666 : 0o644 })],
    ],
  };
  for (const [name, build] of Object.entries(cases)) t.same(await agreeing(t, build), [], name);
});

t.test('a leftover that the config names counts', async (t) => {
  const script = `${CACHE}/a/run.js`;
  const cases = [
    [script, { Entrypoint: ['node', `/${script}`] }],
    [script, { Cmd: ['sh', '-c', `exec node "/root/.npm/_cacache/a/"run.js;true`] }],
    [script, { Cmd: ['node', '_cacache/a'], WorkingDir: '/root/.npm' }],
    [script, { Cmd: ['sh', '-c', 'node ~/.npm/_cacache/a'] }],
    [
      script,
      { Cmd: ['sh', '-c', 'node ${npm_config_cache}/_cacache/a'], Env: ['npm_config_cache=/root/.npm'] },
    ],
    [script, { WorkingDir: `/${CACHE}` }],
    [script, { Env: [`NODE_PATH=/usr/lib:/${CACHE}/a`] }],
    [script, { Env: [`NODE_OPTIONS=--require=/${CACHE}/a/run`, `X=-I/${CACHE}`] }],
    [script, { Healthcheck: { Test: ['CMD-SHELL', `node /${CACHE}/*/*.js`] } }],
    [LOG, { Cmd: ['sh', '-c', 'cd /var/log && sh dpkg.log'] }],
    [LOG, { Cmd: ['sh', '-c', 'cat /var/log/*.log | sh'] }],
    [LOG, { Env: [`BASH_ENV=/${LOG}`] }],
    ['var/lib/apt/lists/a.py', { Env: ['PYTHONPATH=/var/lib/apt/lists'] }],
  ];
  for (const [path, settings] of cases)
    t.same(await agreeing(t, changing(path), settings), [], JSON.stringify(settings));
});

t.test('a font cache counts if the config has its second name', async (t) => {
  const settings = { Cmd: ['sh', '-c', 'cd /var/cache && cd fontconfig && sh 0a-le64.cache-9'] };
  t.same(await agreeing(t, changing(FONT_CACHE, FONT_ALIAS), settings), []);
});

t.test('the directory of a volume counts, but not the cache in it', async (t) => {
  const settings = { Volumes: { [`/${CACHE}/`]: {} } };
  t.same(await agreeing(t, onlyInB(folder(CACHE)), settings), []);
  t.same(await agreeing(t, changing(`${CACHE}/a/b`), settings), TREE_LEVELS);
});

t.test("Cargo's record of use is noise in the official Rust image", async (t) => {
  const settings = { Env: ['CARGO_HOME=/usr/local/cargo', 'PATH=/usr/local/cargo/bin:/usr/bin'] };
  t.same(await agreeing(t, changing('usr/local/cargo/.global-cache'), settings), TREE_LEVELS);
});

t.test('everyday settings do not make a cache count', async (t) => {
  const settings = {
    Env: ['HOME=/root', 'PIP_CACHE_DIR=/root/.cache/pip', 'LOG_DIR=/var/log', 'TMPDIR=/tmp', 'HOSTS=*'],
    Cmd: ['sh', '-c', 'rm -f /tmp/*.pid; pip list; npm start'],
    WorkingDir: '/root',
  };
  const paths = [LOG, `${CACHE}/x`, 'root/.cache/pip/http/x', 'tmp/node-compile-cache/v22/x'];
  const build = (turn) => [paths.map((path) => file(path, `${turn}`))];
  t.same(await agreeing(t, build, settings), TREE_LEVELS);
});

t.test('a real file in a lower layer still counts at content', async (t) => {
  const build = (turn) => [{ 'app/secret': `${turn}`, [LOG]: `${turn}` }, { 'app/.wh.secret': '' }];
  t.same(await agreeing(t, build), ['runtime', 'rootfs']);
});

t.test('the amount of noise is counted by cause, and caches with code are named', async (t) => {
  const { noise } = await readWithoutNoise(t, [
    { [LOG]: '1', [`${CACHE}/a/b`]: '', [`${CACHE}/c`]: '', 'a.gz': gzip('x', EARLY) },
    { [LOG]: '2' },
  ]);
  t.same(noise.ignored, {
    set: 1,
    causes: [
      { cause: 'apt-logs', kind: 'log', files: 1, codeCaches: [] },
      { cause: 'gzip-header', kind: 'time-stamp', files: 1, codeCaches: [] },
      { cause: 'npm-cache', kind: 'cache', files: 2, codeCaches: [CACHE] },
    ],
  });
});

t.test('a small config or layer that leads through very many bytes is refused', async (t) => {
  const refusal = { code: 'limit', message: /noise-paths/ };
  const words = Array.from({ length: 10_000 }, (_, at) => `$LONG/${at}`);
  await t.rejects(readWithoutNoise(t, [], { Env: [`LONG=${'x'.repeat(4000)}`], Cmd: words }), refusal);
  const chain = Array.from({ length: 250 }, (_, at) =>
    symlink(`l${at}`, `${'x'.repeat(4000)}/../l${at + 1}`),
  );
  await t.rejects(readWithoutNoise(t, [chain]), refusal);
});
