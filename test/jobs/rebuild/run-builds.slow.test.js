import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { containersEnv, ULIMITS } from '../../support/builders.js';
import { dsc, scratch, testdata, writeFiles } from '../../support/dsc.js';
import { busyboxContext } from '../../support/fixing.js';
import { driver } from '../../support/rebuilding.js';
import { misfits } from '../../support/schemas.js';
import { findTool, needs } from '../../support/tools.js';

const COPY = { Dockerfile: 'FROM scratch\nCOPY a /a\n', a: 'one' };

t.test('with buildah', needs('root', 'buildah'), async (t) => {
  const env = containersEnv(t);
  const { rebuild, tool, stock } = driver(t, { name: 'buildah', env, flags: ULIMITS });

  await t.test('the second build has other file times, and --vary umask other modes', async (t) => {
    const cwd = scratch(t, COPY);
    t.match((await rebuild(['--json', '--level', 'layers'], { cwd })).json(), {
      holds: false,
      match: 'content',
      differences: [{ cause: 'file-times' }],
    });
    const varied = await rebuild(['--json', '--vary', 'umask'], { cwd });
    t.match(
      [varied.code, varied.json()],
      [1, { vary: ['umask'], differences: [{ path: 'a', cause: 'umask' }] }],
    );
    t.same(misfits('rebuild', varied.json()), []);
    writeFiles(cwd, { Dockerfile: 'FROM scratch\nCOPY --chmod=644 a /a\n' });
    t.equal((await rebuild(['--vary', 'umask'], { cwd })).code, 0);
  });

  await t.test('an identical image that was there before stays', async (t) => {
    const cwd = scratch(t, COPY);
    await tool('build', '--timestamp', '0', cwd);
    const before = await stock();
    const result = await rebuild(['--level', 'exact', '--format', 'markdown'], {
      cwd,
      more: ['--timestamp', '0'],
    });
    t.match([result.code, result.stdout], [0, /^## Same at level exact/]);
    t.same(await stock(), before);
  });

  await t.test('the flags of the source reach the builder, and no shell reads any', async (t) => {
    const dockerfile =
      'FROM scratch AS one\nARG A B\nCOPY --from=extra e /e\nLABEL a=$A b=$B\nFROM scratch\nCOPY missing /\n';
    const cwd = scratch(t, { 'my app/a': '', 'extra/e': 'e' });
    const nasty = '$(touch pwned); `touch pwned` "x';
    const args = [
      'my app',
      '-f',
      '-',
      '--target',
      'one',
      '--build-arg',
      `A=${nasty}`,
      '--build-context',
      'extra=extra',
    ];
    const against = ['--against', testdata('builds/copy-only-1.tar'), '--json'];
    const result = await rebuild([...args, ...against], {
      cwd,
      input: dockerfile,
      more: ['--label', `c=${nasty}`],
    });
    const values = Object.fromEntries(
      result.json().differences.map(({ field, path, b }) => [field ?? path, b]),
    );
    t.match(result.json(), { builds: 1, b: { label: 'rebuild' } });
    t.equal(values['config.Labels.c'], JSON.stringify(nasty));
    t.match(values['config.Labels.a'], 'touch pwned');
    t.ok('e' in values);
    t.notOk(existsSync(join(cwd, 'pwned')));
    t.equal(
      (await rebuild(args, { cwd, input: dockerfile.replace('$A', '1') })).code,
      0,
      'twice from a pipe',
    );
  });

  await t.test('--against, and a lock that holds another image', async (t) => {
    const cwd = scratch(t, COPY);
    const id = (await tool('build', '-q', cwd)).trim();
    const released = join(scratch(t), 'released.tar');
    await tool('push', id, `oci-archive:${released}`);
    t.equal((await rebuild(['--against', released, '--record', '--name', 'app'], { cwd })).code, 0);
    t.match((await dsc(['verify', released, '--json'], { cwd })).json(), { verdict: 'reproduced' });

    const lock = readFileSync(join(cwd, 'dsc.lock'));
    const refused = await rebuild(['--record', '--format', 'junit'], { cwd, more: ['--label', 'new=1'] });
    t.match([refused.code, refused.stdout], [1, /name="recorded in the lock"><failure message="refused/]);
    t.same(readFileSync(join(cwd, 'dsc.lock')), lock);

    writeFiles(cwd, { a: 'two' });
    const drifted = await rebuild(['--against', released, '--patch'], { cwd });
    t.match([drifted.code, drifted.stdout], [1, /\/a .*\n[^]*-one\n[^]*\+two/]);
  });

  await t.test('a Docker that does not respond is skipped', async (t) => {
    const bin = scratch(t, { docker: { content: '#!/bin/sh\necho no daemon >&2\nexit 1\n', mode: 0o755 } });
    symlinkSync(findTool('buildah'), join(bin, 'buildah'));
    const options = { cwd: scratch(t, COPY), env: { ...env, PATH: bin } };
    const result = await dsc(['rebuild', '--json'], options);
    t.match(result.json(), {
      holds: true,
      builder: 'buildah',
      warnings: [/docker is installed but does not respond/],
    });
    t.match(
      (await dsc(['rebuild', '--builder', 'docker'], options)).stderr,
      /docker does not respond \(exit code 1\):\nno daemon/,
    );
  });
});

t.test(
  '--ignore-noise passes a build that leaves a log, and the lock remembers it',
  needs('root', 'buildah', 'busybox'),
  async (t) => {
    const cwd = busyboxContext(t, 'RUN head -c 16 /dev/urandom > /var/log/dpkg.log\n');
    const args = ['rebuild', '--builder', 'buildah', '--ignore-noise', '--record', '--', ...ULIMITS];
    t.match(await dsc(args, { cwd, env: containersEnv(t) }), { code: 0, stdout: /1 log/ });
    t.match(JSON.parse(readFileSync(join(cwd, 'dsc.lock'))).builds.default, { noiseSet: 1 });
  },
);
