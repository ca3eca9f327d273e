import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { checkDigests, digest, record, verify } from '../../../dist/lib/index.js';
import { dsc, scratch } from '../../support/dsc.js';
import { EARLY, LATE, pyc } from '../../support/nested.js';
import { CACHE, onBase } from '../../support/noise-images.js';

const build = (t, turn, program = 'main') =>
  onBase(t, [
    {
      'app/main': program,
      'app/a.pyc': pyc('code', turn ? LATE : EARLY),
      'var/log/dpkg.log': `${turn}`,
      [`${CACHE}/${turn}`]: 'x',
    },
  ]);

const [FIRST, SECOND, CHANGED] = [await build(t, 0), await build(t, 1), await build(t, 1, 'evil')];
const AMOUNT = '1 cache file, 1 log, time stamps in 1 file';

function project(t) {
  const context = scratch(t, { input: '1' });
  return { lock: join(context, 'dsc.lock'), source: { context, noDockerfile: true, extraPaths: ['input'] } };
}

t.test('the lock file remembers the flag', async (t) => {
  const { lock, source } = project(t);
  await record(FIRST, { lock, source, ignoreNoise: true });
  const text = readFileSync(lock, 'utf8');
  t.match(text, /dsc1-content-noise1-/);
  t.match(text, '"noiseSet": 1');
  t.notMatch(text, /_cacache|dpkg\.log/, 'and its summary has no noise');
  t.match(await verify(SECOND, { lock }), { verdict: 'reproduced', images: [{ noise: { set: 1 } }] });
  const failed = await verify(CHANGED, { lock });
  t.equal(failed.verdict, 'not-reproduced');
  t.same(
    failed.images[0].changes.flatMap(({ files }) => files.map(({ path }) => path)),
    ['app/main'],
  );
  t.equal((await record(SECOND, { lock, source })).outcome, 'unchanged', 'also for the next record');
  t.equal((await record(CHANGED, { lock, source })).outcome, 'refused');
  await t.rejects(record(FIRST, { lock, source, level: 'layers' }), { code: 'usage' });

  const strict = await verify(SECOND, { lock, level: 'layers' });
  t.same([strict.verdict, strict.images[0].noise], ['not-reproduced', undefined]);
  t.equal((await record(FIRST, { lock, source, ignoreNoise: false })).outcome, 'recorded');
  t.equal((await verify(SECOND, { lock })).verdict, 'not-reproduced');
});

t.test('the flag cannot weaken a record or a digest that was made without it', async (t) => {
  const { lock, source } = project(t);
  await record(FIRST, { lock, source });
  const { content } = (await digest(FIRST)).images[0].digests;
  for (const reference of [{ lock }, { expect: [content] }]) {
    const options = { ...reference, ignoreNoise: true };
    t.match(await verify(SECOND, options), { verdict: 'not-reproduced', warnings: [/has no effect/] });
    t.equal((await verify(FIRST, options)).verdict, 'reproduced');
  }
  t.equal((await record(SECOND, { lock, source, ignoreNoise: true })).outcome, 'refused');
  t.equal((await record(FIRST, { lock, source, ignoreNoise: true })).outcome, 'recorded');
});

t.test('each build of a lock file has its own choice', async (t) => {
  const { lock, source } = project(t);
  await record(FIRST, { lock, source, name: 'noisy', ignoreNoise: true });
  await record(FIRST, { lock, source, name: 'strict' });
  t.equal((await verify(SECOND, { lock, name: 'noisy' })).verdict, 'reproduced');
  t.equal((await verify(SECOND, { lock, name: 'strict' })).verdict, 'not-reproduced');
});

t.test('a later noise set, and noise in a lock file of version 1, are refused', async (t) => {
  const { lock, source } = project(t);
  await record(FIRST, { lock, source, ignoreNoise: true });
  const text = readFileSync(lock, 'utf8');
  for (const [from, to] of [
    ['"noiseSet": 1', '"noiseSet": 2'],
    ['"version": 2', '"version": 1'],
  ]) {
    writeFileSync(lock, text.replace(from, to));
    await t.rejects(verify(FIRST, { lock }), { code: 'bad-lock', message: /noiseSet/ });
  }
  await t.rejects(verify(FIRST, { expect: [`dsc1-content-noise2-${'0'.repeat(64)}`] }), { hint: /Upgrade/ });
});

t.test("--expect and digest -c take the flag from the digest's text", async (t) => {
  const plain = (await digest(FIRST)).images[0].digests;
  const { digests } = (await digest(FIRST, { ignoreNoise: true })).images[0];
  t.same([digests.exact, digests.layers], [plain.exact, plain.layers]);
  for (const level of ['content', 'runtime', 'rootfs']) {
    t.match(digests[level], new RegExp(`^dsc1-${level}-noise1-[0-9a-f]{64}$`));
    t.equal((await verify(SECOND, { expect: [digests[level]] })).verdict, 'reproduced');
    t.equal((await verify(CHANGED, { expect: [digests[level]] })).verdict, 'not-reproduced');
  }
  const check = (image) =>
    checkDigests(Buffer.from(`${digests.content}  ${image}\n${plain.content}  ${image}\n`), 'list');
  t.match(await check(FIRST), { ok: true, noise: { set: 1 } });
  t.match(await check(SECOND), { ok: false, checks: [{ ok: true }, { ok: false }] });
});

t.test('the commands read a pipe, and say in every format what they ignored', async (t) => {
  const { source } = project(t);
  const piped = (image, ...args) => dsc(args, { cwd: source.context, input: readFileSync(image) });
  const flags = ['--source', '.', '--no-dockerfile', '--extra-path', 'input', '--ignore-noise'];
  t.match(await piped(FIRST, 'record', '-', ...flags), { code: 0, stdout: AMOUNT });
  const text = await piped(SECOND, 'verify', '-');
  t.match(text, { code: 0, stdout: new RegExp(`^reproduced, ignoring noise: ${AMOUNT}\n`) });
  t.match(text.stdout, /contains code.*\/root\/\.npm\/_cacache.*--strip-noise/);
  for (const format of ['markdown', 'junit'])
    t.match((await piped(SECOND, 'verify', '-', '--format', format)).stdout, AMOUNT);
  const statement = (await piped(SECOND, 'verify', '-', '--format', 'in-toto')).json();
  t.match(statement.predicate.images[0].noise.causes, [{ cause: 'apt-logs' }, { codeCaches: [CACHE] }]);
  t.match(await piped(SECOND, 'digest', '-', '--ignore-noise'), {
    stdout: /^dsc1-content-noise1-/,
    stderr: AMOUNT,
  });
});
