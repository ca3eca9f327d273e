import { existsSync, mkdirSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { sha256 } from '../../../dist/lib/base/hash.js';
import { record, verify } from '../../../dist/lib/index.js';
import { checkout } from '../../support/checkout.js';
import { dsc, scratch, testdata, writeFiles } from '../../support/dsc.js';
import { imageFile } from '../../support/images.js';

const FIRST = 'builds/docker26-buildkit-1.tar';
const RUN_ONLY = 'FROM base\nARG TOKEN\nRUN make\n';
const lockIn = (folder) => readFileSync(join(folder, 'dsc.lock'), 'utf8');
const imageOf = (t, content, more) => imageFile(t, { layers: [{ out: content }], ...more });

t.test('another image for the same source needs --update', async (t) => {
  const { folder, record, verify } = await checkout(t);
  await record(FIRST);
  const first = lockIn(folder);
  const { builds } = JSON.parse(readFileSync(testdata('demo/dsc.lock'), 'utf8'));
  t.has(JSON.parse(first), { version: 2, builds }, 'version 2 has all that version 1 has');
  t.match(await record('builds/buildah-oci-2.tar'), { code: 0, stdout: /^unchanged/ });
  t.match(await record('changes/setuid-bit.tar'), { code: 1, stdout: /^refused[^]*layer 4[^]*--update/ });
  t.match(
    await record('changes/setuid-bit.tar', ['--exclude', 'data']),
    { code: 1, stdout: /other exclusions/ },
    'exclusions are no way round',
  );
  t.match(
    await record('changes/deleted-later.tar', ['--level', 'rootfs']),
    { code: 1 },
    'nor is a lower level',
  );
  t.match(
    await record('changes/file-content.tar', ['--update']),
    { code: 1, stdout: /^stale[^]*main\.js/ },
    'a stale image is never recorded',
  );
  t.equal(lockIn(folder), first);
  t.match(await record('changes/setuid-bit.tar', ['--update']), { code: 0, stdout: /^recorded/ });
  t.equal((await verify(FIRST)).code, 1);
});

t.test('the level and exclusions are recorded, and repeated in reports', async (t) => {
  const { record, verify } = await checkout(t);
  await record(FIRST, ['--exclude', 'data/su', '--level', 'runtime']);
  for (const image of ['changes/setuid-bit.tar', 'builds/buildah-one-layer.tar'])
    t.match(await verify(image), { code: 0, stdout: /left out +data\/su/ });
  t.match(await verify(FIRST, ['--exclude', 'app']), { code: 2, stderr: /exclusions differ/ });
});

t.test('a monorepo', async (t) => {
  const cwd = scratch(t, { 'api/Dockerfile': RUN_ONLY, 'web/Dockerfile': RUN_ONLY });
  const [api, web, unnamed] = await Promise.all([
    imageOf(t, 'api', { name: 'r.example:5000/team/api:1' }),
    imageOf(t, 'web', { name: 'web:1' }),
    imageOf(t, 'web'),
  ]);
  await dsc(['record', api, '--source', 'api'], { cwd });
  t.match(
    await dsc(['record', unnamed, '--source', 'web'], { cwd }),
    { code: 2, stderr: /--name/ },
    "another build's record is not replaced",
  );
  await dsc(['record', web, '--source', 'web'], { cwd });
  t.match(JSON.parse(lockIn(cwd)).builds, {
    api: { recipe: { context: 'api' } },
    web: { recipe: { context: 'web' } },
  });
  const exit = async (...args) => (await dsc(['verify', ...args], { cwd })).code;
  t.strictSame(
    [
      await exit(api),
      await exit(web),
      await exit(unnamed, '--name', 'web'),
      await exit(unnamed, '--source', 'web'),
    ],
    [0, 0, 0, 0],
  );
  t.strictSame(
    [await exit(web, '--name', 'api'), await exit(unnamed), await exit(web, '--name', 'new')],
    [1, 2, 3],
  );
});

t.test('platforms are recorded one by one', async (t) => {
  const context = scratch(t, { Dockerfile: RUN_ONLY });
  const lock = join(context, 'dsc.lock');
  const [amd, arm] = await Promise.all(
    ['amd64', 'arm64'].map((architecture) => imageOf(t, architecture, { config: { architecture } })),
  );
  await record(amd, { source: { context }, lock });
  t.equal((await verify(arm, { lock })).verdict, 'unrecorded');
  await record(arm, { source: { context }, lock });
  t.match(await verify(amd, { lock }), { verdict: 'reproduced', notes: [/not checked: linux\/arm64/] });
  await t.rejects(record(testdata('multi/two-images.tar'), { source: { context }, lock }), {
    code: 'usage',
    hint: /PATH:NAME/,
  });
});

t.test('jobs side by side lose no record, and do not see each other in the context', async (t) => {
  const cwd = scratch(t, {
    Dockerfile: 'FROM base\nRUN --mount=target=/src make\n',
    '.dockerignore': 'dsc.lock\n',
  });
  const image = await imageOf(t, 'x');
  const names = Array.from({ length: 12 }, (_, at) => String(at * 7));
  const runs = await Promise.all(
    names.map((name) => dsc(['record', image, '--source', '.', '--name', name], { cwd })),
  );
  t.strictSame(
    runs.map(({ code }) => code),
    names.map(() => 0),
  );
  t.strictSame(
    [...lockIn(cwd).matchAll(/^ {4}"(\d+)"/gm)].map(([, name]) => name),
    names.toSorted(),
    'all are there, sorted',
  );
  t.equal(new Set(lockIn(cwd).match(/"source": .*/g)).size, 1);
  t.strictSame(readdirSync(cwd).sort(), ['.dockerignore', 'Dockerfile', 'dsc.lock']);
});

t.test('a job that was killed does not block the next', async (t) => {
  const context = scratch(t, { Dockerfile: RUN_ONLY });
  const busy = join(context, `.dsc-${sha256('dsc.lock').slice(0, 16)}.busy`);
  mkdirSync(busy);
  utimesSync(busy, 1, 1);
  await record(await imageOf(t, 'x'), { source: { context }, lock: join(context, 'dsc.lock') });
  t.strictSame(readdirSync(context).sort(), ['Dockerfile', 'dsc.lock']);
});

t.test('--build-arg NAME stores only the name', async (t) => {
  const cwd = scratch(t, { Dockerfile: RUN_ONLY });
  const image = await imageOf(t, 'x', { steps: ['RUN |1 TOKEN=hunter2 /bin/sh -c make # buildkit'] });
  await dsc(['record', image, '--source', '.', '--build-arg', 'TOKEN'], { cwd, env: { TOKEN: 'hunter2' } });
  t.match(lockIn(cwd), /"TOKEN": null/);
  t.notMatch(lockIn(cwd), /hunter2/);
  t.equal((await dsc(['verify', image], { cwd, env: { TOKEN: 'hunter2' } })).code, 0);
  t.match(await dsc(['verify', image], { cwd, env: { TOKEN: 'other' } }), {
    code: 3,
    stdout: /new input +line 2: ARG TOKEN/,
  });
  t.match(await dsc(['verify', image], { cwd }), { code: 3, stdout: /TOKEN comes from the environment/ });
});

t.test('a build without a Dockerfile', async (t) => {
  const cwd = scratch(t, { 'apko.yaml': 'a' });
  const image = await imageOf(t, 'x');
  await dsc(['record', image, '--source', '.', '--no-dockerfile', '--extra-path', 'apko.yaml'], { cwd });
  t.equal((await dsc(['verify', image], { cwd })).code, 0);
  writeFiles(cwd, { 'apko.yaml': 'b' });
  t.match(await dsc(['verify', image], { cwd }), { code: 3, stdout: /new input.*apko\.yaml/ });
});

t.test('a build that would copy the lock', async (t) => {
  const cwd = scratch(t, { Dockerfile: 'FROM base\nCOPY . /src\nRUN make\n' });
  const refused = await dsc(['record', await imageOf(t, 'x'), '--source', '.'], { cwd });
  t.match(refused, {
    code: 2,
    stderr: /would copy dsc\.lock itself \(line 2[^]*\.dockerignore.*: dsc\.lock\n/,
  });
  t.notOk(existsSync(join(cwd, 'dsc.lock')));
});

t.test('a lock that cannot be read is named, and left as it is', async (t) => {
  const { folder, record, verify } = await checkout(t);
  const good = readFileSync(testdata('demo/dsc.lock'), 'utf8');
  const LOCKS = [
    [
      good.replace('  "version": 1', '<<<<<<< HEAD\n=======\n>>>>>>> other'),
      /merge conflict markers, on line \d+[^]*dsc record/,
    ],
    ['{"version": 3, "other": {}}', /newer format version 3[^]*Upgrade/],
    [good.slice(0, 300), /not valid JSON/],
    ['', /empty/],
    [good.replace('"context"', '"contxt"'), /builds\.demo\.recipe\.contxt/],
    [good.replace('dsc1-content-', 'dsc1-rootfs-'), /digests\.content is not a digest/],
  ];
  for (const [text, stderr] of LOCKS) {
    writeFileSync(join(folder, 'dsc.lock'), text);
    for (const result of [await verify(FIRST), await record(FIRST)])
      t.match(result, { code: 2, stderr: new RegExp(`dsc\\.lock: .*${stderr.source}`) });
    t.equal(lockIn(folder), text);
  }
  for (const encoding of ['utf8', 'utf16le']) {
    writeFileSync(join(folder, 'dsc.lock'), `\ufeff${good.replaceAll('\n', '\r\n')}`, encoding);
    t.equal((await verify(FIRST)).code, 0, `as Windows saves it in ${encoding}`);
  }
});
