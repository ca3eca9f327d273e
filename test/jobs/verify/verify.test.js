import { appendFileSync, cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { digest, record, verify } from '../../../dist/lib/index.js';
import { checkout } from '../../support/checkout.js';
import { dsc, scratch, testdata } from '../../support/dsc.js';
import { imageFile } from '../../support/images.js';

const FIRST = 'builds/docker26-buildkit-1.tar';

t.test('record once, verify from any builder', async (t) => {
  const { folder, record, verify } = await checkout(t);
  const intact = await verify(FIRST);
  t.match(intact, { code: 0, stdout: /^intact[^]*not checked/ });
  t.notMatch(intact.stdout, /reproduced/);
  t.equal((await record(FIRST)).code, 0);
  t.match(await verify('builds/buildah-oci-2.tar'), { code: 0, stdout: /^reproduced/ });
  t.match(await verify('changes/setuid-bit.tar'), {
    code: 1,
    stdout: /^not-reproduced[^]*layer 4 .*RUN \/bin\/fsop mkdir[^]*not of the base image/,
  });
  t.match(await verify('changes/healthcheck.tar'), {
    code: 1,
    stdout: /the config, in Healthcheck[^]*same +at level rootfs/,
  });
  t.match(await verify('builds/docker26-buildkit-2.tar', ['--level', 'layers']), {
    code: 1,
    stdout: /same +at level content/,
  });
  t.match(await verify('changes/deleted-later.tar', ['--level', 'runtime']), { code: 0 });
  t.match(await verify('changes/setuid-bit.tar', ['--no-lock']), { code: 0, stdout: /^intact/ });
  t.match(await verify('damaged/layer-edited.tar'), { code: 1, stdout: /^damaged/ });
  t.match(await verify('changes/env.tar', ['--source', '.']), { code: 1, stdout: /^stale[^]*Dockerfile:7/ });
  t.match(
    await dsc(['verify', testdata(FIRST), '--lock', join(folder, 'dsc.lock')]),
    { code: 0, stdout: /^reproduced/ },
    'from another directory',
  );

  t.match(
    (await dsc(['verify', testdata(FIRST), '--source', folder])).stdout,
    /^intact[^]*dsc\.lock, which --lock would/,
  );

  appendFileSync(join(folder, 'app/main.js'), '// edited');
  writeFileSync(
    join(folder, 'Dockerfile'),
    `# moves every line\n${readFileSync(join(folder, 'Dockerfile'), 'utf8').replace('8080', '80')}`,
  );
  const unrecorded = await verify(FIRST, ['--json']);
  t.equal(unrecorded.code, 3);
  t.strictSame(unrecorded.json().images[0].lock.moved, [
    { change: 'inputs', text: 'COPY app/ /app/', line: 4 },
    { change: 'added', text: 'EXPOSE 80', line: 10 },
    { change: 'removed', text: 'EXPOSE 8080' },
  ]);
});

t.test('a layer of the base image is named as such', async (t) => {
  const context = scratch(t, { Dockerfile: 'FROM debian\nRUN make\n' });
  const lock = join(scratch(t), 'dsc.lock');
  const build = (base, own, ...more) =>
    imageFile(t, {
      layers: [{ base }, { own }, ...more],
      steps: ['ADD root.tar /', 'RUN make', ...more.map(() => 'WORKDIR /x')],
    });
  await record(await build('1', '1'), { source: { context }, lock });
  const layerOf = async (path) => (await verify(await path, { lock })).images[0].lock.departure.layer;
  t.strictSame(await layerOf(build('2', '1')), {
    number: 1,
    how: 'differs',
    step: 'ADD root.tar /',
    base: true,
  });
  t.strictSame(await layerOf(build('1', '2')), { number: 2, how: 'differs', step: 'RUN make', base: false });
  t.match(await layerOf(build('1', '1', { 'x/': '' })), { number: 3, how: 'added' });
  t.match(await layerOf(imageFile(t, { layers: [{ base: '1' }] })), { number: 2, how: 'missing' });
});

t.test('--source may be another checkout than the recorded one', async (t) => {
  const { folder, record, verify } = await checkout(t);
  await record(FIRST, ['-f', 'Dockerfile']);
  const copy = scratch(t);
  cpSync(folder, copy, { recursive: true, verbatimSymlinks: true });
  t.equal((await verify(FIRST, ['--source', copy])).code, 0);
  appendFileSync(join(copy, 'Dockerfile'), 'RUN more\n');
  t.equal((await verify(FIRST, ['--source', copy])).code, 3);
});

t.test('--expect', async (t) => {
  const verdict = async (path, ...expect) => (await verify(testdata(path), { expect })).verdict;
  const [{ digests, manifestDigest }] = (await verify(testdata(FIRST), { lock: false })).images;
  for (const one of [
    ...Object.values(digests),
    digests.exact.slice(7),
    manifestDigest,
    `demo@${manifestDigest}`,
  ]) {
    t.equal(await verdict(FIRST, one), 'reproduced', one);
    t.equal(await verdict('changes/owner.tar', one), 'not-reproduced');
  }
  t.equal(
    await verdict('builds/docker26-buildkit-2.tar', digests.content, digests.exact),
    'not-reproduced',
    'each must match',
  );
  await t.rejects(verdict(FIRST, digests.content.slice(0, -1)), { code: 'usage' });
  await t.rejects(verdict(FIRST, digests.content.replace('dsc1', 'dsc2')), {
    code: 'unsupported',
    hint: /Upgrade/,
  });

  const multi = 'multi/two-platforms-1.tar';
  const both = (await digest(testdata(multi))).images.map((image) => image.digests.content);
  t.equal(await verdict(multi, both[0]), 'not-reproduced', 'one platform does not vouch for another');
  t.equal(await verdict(multi, ...both), 'reproduced');
  t.equal(
    await verdict(multi, 'sha256:11dae9df015394f812ce1c114868ac3eb5786d4f93498851802142421c72759f'),
    'reproduced',
    'the index does',
  );
});

t.test('flags that would have no effect are refused', async (t) => {
  for (const flags of [
    ['--name', 'x'],
    ['--target', 'x'],
    ['--lock', 'none.lock'],
    ['--lock', 'x', '--no-lock'],
  ]) {
    t.match(await dsc(['verify', testdata(FIRST), ...flags]), { code: 2, stdout: /^$/ }, flags.join(' '));
  }
});

t.test('reports', async (t) => {
  const path = await imageFile(t, { name: 'x:\x1b[2J<b>`|\n::error::y' });
  const output = join(scratch(t), 'report.xml');
  const expect = ['--expect', `sha256:${'0'.repeat(64)}`];
  const text = await dsc(['verify', path, ...expect, '--format', 'junit', '-o', output]);
  t.ok(text.stdout.includes('x:\\x1b[2J<b>`|\\n::error::y'), 'control characters are spelled out');
  t.match(readFileSync(output, 'utf8'), /failures="1"[^]*&#60;b&#62;[^]*<failure message="not-reproduced">/);
  t.match(
    (await dsc(['verify', path, ...expect, '--format', 'markdown'])).stdout,
    /^### not-reproduced[^]*#### ``x:\\x1b\[2J<b>`\|\\n/,
  );
});
