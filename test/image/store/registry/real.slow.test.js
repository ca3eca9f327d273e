// The reference registry, Docker and podman, against the files that were put into them.
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { containersEnv, startDocker } from '../../../support/builders.js';
import { dsc, must, scratch, testdata } from '../../../support/dsc.js';
import { certificate, isolatedEnv, referenceRegistry } from '../../../support/registry.js';
import { needs } from '../../../support/tools.js';

const SAVE = testdata('builds/docker20-classic-1.tar');
const OCI = testdata('builds/buildah-oci-1.tar');

async function assertExact(t, args, env) {
  const { code, stdout, stderr } = await dsc(['compare', '--json', ...args], { env });
  t.equal(code, 0, stderr);
  t.equal(JSON.parse(stdout).match, 'exact', args.join(' '));
}

t.test('an open registry', needs('docker-registry', 'skopeo'), async (t) => {
  const [host, env] = [await referenceRegistry(t), isolatedEnv(t)];
  const digestFile = join(scratch(t), 'digest');
  const push = (from, to, ...flags) =>
    must('skopeo', ['copy', '--dest-tls-verify=false', '--digestfile', digestFile, ...flags, from, to], {
      env,
    });
  await push(`docker-archive:${SAVE}`, `docker://${host}/team/app:1.2`);
  await assertExact(t, [`docker://${host}/team/app:1.2`, SAVE], env);
  await assertExact(
    t,
    [`docker://${host}/team/app@${readFileSync(digestFile)}`, `docker-archive:${SAVE}`],
    env,
  );

  await push(`oci-archive:${OCI}`, `docker://${host}/oci`, '--dest-compress-format=zstd', '--dest-compress');
  await assertExact(t, [OCI, `docker://${host}/oci`], env);

  const multi = testdata('multi/two-platforms-1.tar');
  await push(`oci-archive:${multi}`, `docker://${host}/multi:1`, '--all');
  await assertExact(t, [`docker://${host}/multi:1`, multi], env);

  const output = join(scratch(t), 'out.tar');
  const normalized = async (input) =>
    (await dsc(['normalize', input, '-o', output, '-t', 'app:1', '--json'], { env })).json();
  const { digest, images } = await normalized(multi);
  t.equal((await normalized(`docker://${host}/multi:1`)).digest, digest);
  await push(`oci-archive:${output}`, `docker://${host}/app:1`, '--all', '--preserve-digests');
  const published = (
    await dsc(['digest', '--json', `docker://${host}/app@${images[0].manifestDigest}`], { env })
  ).json();
  t.same(
    published.images.map(({ digests }) => digests.exact),
    [images[0].id],
    'published under the digest that normalize reports',
  );
  t.match(await dsc(['verify', `docker://${host}/team/app:9`], { env }), { code: 2, stderr: /no image/ });
});

t.test(
  'a registry with TLS and passwords',
  needs('docker-registry', 'skopeo', 'htpasswd', 'openssl'),
  async (t) => {
    const tls = await certificate(t);
    const [host, env] = [await referenceRegistry(t, { tls, login: ['me', 'hunter2'] }), isolatedEnv(t)];
    const image = `docker://${host}/app:1`;
    const trust = ['--ca-file', tls.certFile];
    t.match(await dsc(['verify', image], { env }), { code: 2, stderr: /not trusted/ });
    t.match(await dsc(['verify', image, ...trust], { env }), {
      code: 2,
      stderr: /denied without credentials/,
    });

    const certs = scratch(t);
    copyFileSync(tls.certFile, join(certs, 'ca.crt'));
    await must('skopeo', ['login', '--cert-dir', certs, '-u', 'me', '-p', 'hunter2', host], { env });
    await must('skopeo', ['copy', '--dest-cert-dir', certs, `docker-archive:${SAVE}`, image], { env });
    await assertExact(t, [image, SAVE, ...trust], env);
  },
);

t.test('docker-daemon:', needs('root', 'dockerd', 'docker'), async (t) => {
  const env = await startDocker(t);
  await must('docker', ['load', '-i', SAVE], { env });
  await must('docker', ['tag', 'demo:1', 'demo:latest'], { env });
  const id = (await must('docker', ['images', '-q', 'demo:latest'], { env })).stdout.trim();
  await must('docker', ['load', '-i', testdata('builds/docker20-classic-2.tar')], { env });
  for (const name of ['demo:1', 'demo', id]) await assertExact(t, [`docker-daemon:${name}`, SAVE], env);
  t.match(await dsc(['verify', 'docker-daemon:absent:1'], { env }), {
    code: 2,
    stderr: /docker save failed.*\n.*docker images/,
  });
});

t.test('containers-storage:', needs('root', 'podman', 'skopeo'), async (t) => {
  const env = containersEnv(t);
  await must('skopeo', ['copy', `oci-archive:${OCI}`, 'containers-storage:localhost/oci:1'], { env });
  await assertExact(t, ['containers-storage:localhost/oci:1', OCI], env);
  const root = scratch(t);
  const elsewhere = `containers-storage:[vfs@${root}/root+${root}/run]localhost/save:1`;
  await must('skopeo', ['copy', `docker-archive:${SAVE}`, elsewhere], { env });
  await assertExact(t, [elsewhere, SAVE], env);
  t.match(await dsc(['verify', 'containers-storage:absent'], { env }), {
    code: 2,
    stderr: /podman save failed/,
  });
});

t.test('a tool that fails is not a damaged image', async (t) => {
  const docker = {
    content: `#!/bin/sh\nhead -c "$BYTES" '${SAVE}'\necho "disk on fire: $*" >&2\nexit 1\n`,
    mode: 0o755,
  };
  const env = isolatedEnv(t, { 'bin/docker': docker });
  for (const BYTES of ['0', '100', '9000', '1000000']) {
    const result = await dsc(['verify', 'docker-daemon:demo'], { env: { ...env, BYTES } });
    t.match(
      result,
      { code: 2, stderr: /docker save failed: disk on fire: save demo:latest/ },
      `after ${BYTES} bytes`,
    );
  }
  for (const name of ['--output=x', 'a;b', ''])
    t.match(await dsc(['verify', `docker-daemon:${name}`], { env }), { code: 2, stderr: /names no image/ });
  const bare = { ...env, PATH: scratch(t) };
  t.match(await dsc(['verify', 'docker-daemon:demo'], { env: bare }), {
    code: 2,
    stderr: /docker is not installed/,
  });
});
