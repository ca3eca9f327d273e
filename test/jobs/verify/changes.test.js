// A failed verify explains itself from the lock file alone.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { record, verify } from '../../../dist/lib/index.js';
import { dsc, scratch } from '../../support/dsc.js';
import { imageFile } from '../../support/images.js';
import { EARLY, LATE, zip } from '../../support/nested.js';
import { dpkgStatus, goProgram, mavenJar } from '../../support/packages.js';
import { misfits } from '../../support/schemas.js';

const STEPS = ['RUN apt-get install -y libssl3', 'RUN npm run build', 'RUN rm -rf /tmp/*'];
const DOCKERFILE = `FROM debian\n# packages\n\n${STEPS.join('\n')}\n`;

function debian(versions) {
  const files = Object.entries(versions).flatMap(([name, version]) => [
    [`var/lib/dpkg/info/${name}.list`, `/usr\n/usr/lib/${name}.so.${version}\n`],
    [`usr/lib/${name}.so.${version}`, version],
  ]);
  return Object.fromEntries(files);
}

/** An image of DOCKERFILE. `base` and `packages` are versions by name, and `app` and `last` are layers. */
function build(
  t,
  {
    base = { bash: '5.2' },
    packages = { libssl3: '3.0.11' },
    app = { 'app/main.js': '1' },
    last = { done: '' },
    ...more
  } = {},
) {
  const status = (versions) => ({ 'var/lib/dpkg/status': dpkgStatus(versions) });
  const layers = [
    { ...status(base), ...debian(base) },
    { ...status({ ...base, ...packages }), ...debian(packages) },
    app,
    last,
  ];
  return imageFile(t, { layers, steps: ['ADD root.tar /', ...STEPS], ...more });
}

/** Records one build. `changes` verifies another, and gives `cause: what (line)` for each package and file. */
async function recorded(t, first, options) {
  const context = scratch(t, { Dockerfile: DOCKERFILE });
  const lock = join(context, 'dsc.lock');
  const recordBuild = async (one, more) =>
    record(await build(t, one), { source: { context }, lock, ...more });
  await recordBuild(first, options);
  const changes = async (second, more) => {
    const result = await verify(await build(t, second), { lock, ...more });
    t.equal(result.verdict, 'not-reproduced');
    return result.images[0].changes.flatMap(({ cause, packages, files }) => [
      ...packages.map(({ name, a, b, line }) => `${cause}: ${name} ${a} ${b} (${line})`),
      ...files.map(
        ({ path, folded, hidden, change, line }) =>
          `${cause}: ${path}${folded ? '/' : ''} ${hidden ? 'hidden ' : ''}${change} (${line})`,
      ),
    ]);
  };
  return { context, lock, changes, recordBuild, text: () => readFileSync(lock, 'utf8') };
}

t.test('a drifted package and a changed file are named in every format, also from a pipe', async (t) => {
  const { context: cwd } = await recorded(t, {});
  const image = await build(t, {
    packages: { libssl3: '3.0.13' },
    app: { 'app/main.js': '2' },
    compress: gzipSync,
  });
  const report = async (format) =>
    (await dsc(['verify', '-', '--format', format], { cwd, input: readFileSync(image) })).stdout;
  const [text, ...others] = await Promise.all(['text', 'markdown', 'junit', 'json', 'in-toto'].map(report));
  t.match(
    text,
    /libssl3 3\.0\.11 -> 3\.0\.13 +line 4: RUN apt-get install -y libssl3\n[^]*install -y libssl3=3\.0\.11\n/,
  );
  t.match(text, /\/app\/main\.js changed +line 5: RUN npm run build\n/);
  t.notMatch(text, /libssl3\.so|dpkg/, "the package's own files are not listed");
  for (const other of others)
    t.match(other, /libssl3[^]*3\.0\.13[^]*apt-get install[^]*app\/main\.js[^]*npm run build/);
  t.same([...misfits('verify', JSON.parse(others[2])), ...misfits('in-toto', JSON.parse(others[3]))], []);
});

t.test('packages that come and go, and a base image that moved', async (t) => {
  const { changes, recordBuild } = await recorded(t, { packages: { libssl3: '1', old: '1' } });
  t.strictSame(await changes({ packages: { libssl3: '1', new: '2' } }), [
    'package-drift: new undefined 2 (4)',
    'package-drift: old 1 undefined (4)',
  ]);
  const moved = { base: { bash: '5.3' }, packages: { libssl3: '1', old: '1' } };
  t.strictSame(await changes(moved), ['base-image: bash 5.2 5.3 (1)']);
  t.match(await recordBuild(moved), {
    outcome: 'refused',
    images: [{ changes: [{ cause: 'base-image', from: { line: 1 } }] }],
  });
});

t.test('jars, Go programs and npm packages', async (t) => {
  const app = (version) => [
    { name: 'app/all.jar', content: mavenJar('guava', version) },
    { name: 'app/tool', mode: 0o755, content: goProgram('go1.22', [`dep x/net v${version} h1:a`]) },
    { name: 'a-store/1', content: JSON.stringify({ name: 'ms', version }) },
    { name: 'app/node_modules/ms/package.json', type: 'link', linkname: 'a-store/1' },
    { name: 'app/node_modules/ms/index.js', content: version },
  ];
  const { changes } = await recorded(t, { app: app('1') });
  t.strictSame(await changes({ app: app('2') }), [
    'package-drift: ms 1 2 (5)',
    'package-drift: guava 1 2 (5)',
    'package-drift: x/net v1 v2 (5)',
    'unexplained: a-store/1 changed (5)',
  ]);
});

t.test('causes from the path, the mode and the new content', async (t) => {
  const app = (time, mode) => [
    { name: 'var/log/dpkg.log', content: String(time) },
    { name: 'app/a.txt', mode },
    { name: 'app/setuid', mode: mode === 0o644 ? 0o755 : 0o4755 },
    { name: 'app/built', content: new Date(time * 1000).toISOString(), mtime: new Date(time * 1000) },
    { name: 'app/b.zip', content: zip({ a: '' }, time), mtime: new Date(time * 1000) },
  ];
  const at = (time, mode) => ({
    app: app(time, mode),
    config: { created: new Date(time * 1000 + 1).toISOString() },
  });
  const { changes } = await recorded(t, at(EARLY, 0o644));
  t.strictSame((await changes({ ...at(LATE, 0o664), compress: gzipSync })).sort(), [
    'apt-logs: var/log/dpkg.log changed (5)',
    'text-dates: app/built changed (5)',
    'umask: app/a.txt changed (5)',
    'unexplained: app/setuid changed (5)',
    'zip-times: app/b.zip changed (5)',
  ]);
});

t.test('added, removed and hidden files, with odd names', async (t) => {
  const odd = 'app/**/a\\x41\n"é';
  const app = (version, more) => ({ 'tmp/key': version, [odd]: version, 'app/same': '', ...more });
  const last = { 'tmp/.wh.key': '' };
  const { changes } = await recorded(t, { app: app('1', { 'app/gone/a*': '' }), last });
  const second = { app: app('2', { 'app/new/b': '' }), last };
  const final = [
    `unexplained: ${odd} changed (5)`,
    'unexplained: app/gone/a* removed (5)',
    'unexplained: app/new/b added (5)',
  ];
  t.strictSame(await changes(second), [...final, 'unexplained: tmp/key hidden changed (5)']);
  t.strictSame(
    await changes(second, { level: 'runtime' }),
    final,
    'only the final files count at this level',
  );
});

t.test('large directories are folded, and the smallest one that differs is named', async (t) => {
  const many = (count, nameOf) => Array.from({ length: count }, (_, at) => [nameOf(at), '']);
  const app = (changed) =>
    Object.fromEntries([
      ...many(2500, (at) => `app/node_modules/p${at % 2}/lib/${'long'.repeat(20)}-${at}.js`),
      ...many(1500, (at) => `app/data/${'long'.repeat(30)}-${at}`),
      ...['app/data/sub/x', 'app/dist/main.js', 'app/node_modules/p0/lib/x', 'app/data/y'].map((path) => [
        path,
        changed,
      ]),
    ]);
  const { changes, text } = await recorded(t, { app: app('1') });
  t.ok(Buffer.byteLength(text()) < 200_000);
  t.strictSame(await changes({ app: app('2') }), [
    'unexplained: app/data/ changed (5)',
    'unexplained: app/data/sub/x changed (5)',
    'unexplained: app/dist/main.js changed (5)',
    'unexplained: app/node_modules/p0/lib/ changed (5)',
  ]);
});

t.test('the same build gives the same bytes, and no verdict depends on the summary', async (t) => {
  const [one, two] = [await recorded(t, {}), await recorded(t, {})];
  t.equal(one.text(), two.text());
  const lock = join(one.context, 'edited.lock');
  writeFileSync(lock, one.text().replace('3.0.11"', '9"').replace('/app/main.js', '/other'));
  t.equal((await verify(await build(t), { lock })).verdict, 'reproduced');
});

t.test('--no-files keeps file names out until --files is given', async (t) => {
  const { changes, recordBuild, text } = await recorded(t, {});
  t.equal((await recordBuild({}, { files: false })).outcome, 'recorded');
  await recordBuild({}, { update: true });
  t.notMatch(text(), 'main.js');
  t.strictSame(await changes({ packages: { libssl3: '4' }, app: { 'app/main.js': '2' } }), [
    'package-drift: libssl3 3.0.11 4 (4)',
  ]);
  await recordBuild({}, { files: true });
  t.match(text(), '"/app/main.js": "644 0:0 6b86b273"');
});

t.test(
  'a package database that cannot be read is reported, and its packages do not seem removed',
  async (t) => {
    const { recordBuild } = await recorded(t, {});
    const { warnings } = await recordBuild({ app: { 'var/lib/rpm/Packages': 'x' } }, { update: true });
    t.match(warnings.join(), /does not list the image's rpm packages, because they could not be read/);
  },
);

t.test(
  'with --ignore-noise, a noisy rebuild changes nothing in the lock file, and only real changes are named',
  async (t) => {
    const app = (time, main = '1') => ({
      'app/main.js': main,
      'var/log/dpkg.log': String(time),
      'app/a.jar': zip({ a: '' }, time),
    });
    const { changes, recordBuild, text } = await recorded(t, { app: app(EARLY) }, { ignoreNoise: true });
    const first = text();
    t.equal((await recordBuild({ app: app(LATE) }, { ignoreNoise: true })).outcome, 'unchanged');
    t.equal(text(), first);
    const filesIn = (lock) => JSON.parse(lock).builds.default.platforms['linux/amd64'].files;
    const fresh = await recorded(t, { app: app(LATE) }, { ignoreNoise: true });
    t.strictSame(filesIn(fresh.text()), filesIn(first));
    t.strictSame(await changes({ app: app(LATE, '2') }), ['unexplained: app/main.js changed (5)']);
  },
);
