// A local apt repository and a loopback registry move on after `dsc fix --pin`, and the build stays the same.
import { once } from 'node:events';
import { createReadStream, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { basename, join } from 'node:path';
import t from 'tap';
import { containersEnv, ULIMITS } from '../../support/builders.js';
import { DEBIAN_TOOLS, debianBase } from '../../support/debian.js';
import { dsc, must, scratch } from '../../support/dsc.js';
import { runFix } from '../../support/fixing.js';
import { referenceRegistry } from '../../support/registry.js';
import { needs } from '../../support/tools.js';

/** Returns its URL, and a function that adds a version of the package `greeter`. */
async function aptRepository(t) {
  const folder = scratch(t);
  const server = createServer((request, response) => {
    const file = join(folder, basename(request.url));
    if (existsSync(file)) createReadStream(file).pipe(response);
    else response.writeHead(404).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => server.close());
  const publish = async (version) => {
    const control = `Package: greeter\nVersion: ${version}\nArchitecture: all\nMaintainer: dsc tests <root@localhost>\nDescription: greets\n`;
    const files = scratch(t, { 'DEBIAN/control': control, 'usr/share/greeting': version });
    await must('dpkg-deb', ['--root-owner-group', '--build', files, join(folder, `greeter_${version}.deb`)]);
    const { stdout } = await must('dpkg-scanpackages', ['--multiversion', '.'], { cwd: folder });
    writeFileSync(join(folder, 'Packages'), stdout);
  };
  return { url: `http://127.0.0.1:${server.address().port}`, publish };
}

t.test('--pin', needs(...DEBIAN_TOOLS, 'docker-registry', 'dpkg-scanpackages'), async (t) => {
  const env = containersEnv(t);
  const buildah = async (...args) => (await must('buildah', args, { env })).stdout.trim();
  const [repository, base] = [await aptRepository(t), `${await referenceRegistry(t)}/base:1`];
  const container = await buildah('from', 'scratch');
  await buildah('add', '--quiet', container, await debianBase(), '/');
  const aptFiles = {
    'etc/apt/sources.list': `deb [trusted=yes] ${repository.url} ./\n`,
    'etc/apt/apt.conf.d/zz-local': 'Dir::Etc::SourceParts "/dev/null";\nAcquire::http::Proxy "DIRECT";\n',
  };
  const release = async (version) => {
    await repository.publish(version);
    await buildah('add', '--quiet', container, scratch(t, { ...aptFiles, release: version }), '/');
    await buildah('commit', '--quiet', '--tls-verify=false', container, `docker://${base}`);
  };
  const context = scratch(t, {
    Dockerfile: `FROM ${base}\nRUN apt-get update && apt-get install -y greeter\n`,
  });
  const flags = ['--tls-verify=false', '--pull-always', '--network=host', ...ULIMITS];
  const build = async () => {
    const image = join(scratch(t), 'image.tar');
    const id = (await buildah('build', '--quiet', '--no-cache', ...flags, context)).split('\n').at(-1);
    await buildah('push', '--quiet', '--disable-compression', id, `oci-archive:${image}`);
    return image;
  };

  await release('1.0-1');
  const result = await runFix(context, { name: 'buildah', env, flags }, '--pin', '--write');
  t.equal(result.code, 0, result.stdout + result.stderr);
  t.match(
    readFileSync(join(context, 'Dockerfile'), 'utf8'),
    /^FROM .*\/base:1@sha256:\w{64}\n[^]*install -y greeter=1\.0-1 /,
  );
  const first = await build();
  await release('2.0-1');
  const later = await dsc(['compare', first, await build()]);
  t.equal(later.code, 0, later.stdout);
});
