// rebuild with a current Docker and buildx: provenance, the level exact, variations and today's date.
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { currentDocker } from '../../support/current-docker.js';
import { BIN, dsc, must, run, scratch, writeFiles } from '../../support/dsc.js';
import { misfits } from '../../support/schemas.js';
import { needs } from '../../support/tools.js';

const OFFLINE = ['--network', 'none'];
const BUSYBOX = 'FROM scratch\nCOPY busybox /bin/sh\n';

function busyboxContext(t, env, steps) {
  const busybox = { content: readFileSync(env.MODERN_DOCKER_BUSYBOX), mode: 0o755 };
  return scratch(t, { Dockerfile: BUSYBOX + steps, busybox });
}

const rebuild = (env, ...args) => dsc(['rebuild', ...args, '--', ...OFFLINE], { env });

t.test('a release in a registry is rebuilt with no flag retyped', needs('current-docker'), async (t) => {
  const env = await currentDocker('containerd');
  const docker = (...args) => must('docker', args, { env });
  const [base, app] = ['base', 'app'].map(
    (name) => `${env.MODERN_DOCKER_REGISTRY}/${name}-${randomUUID()}:1`,
  );
  const push = async (name, ...args) => {
    const build = () => docker('build', ...OFFLINE, '--push', '-t', name, ...args);
    // Docker pushes the tag twice in a row, and the registry sometimes answers the second push with an error.
    await build().catch((error) =>
      /500 Internal Server Error/.test(error.message) ? build() : Promise.reject(error),
    );
    await docker('rmi', name);
  };
  // The registry is on the loopback device of the daemon's network.
  const against = (...args) =>
    run(
      'in-docker-net',
      [process.execPath, BIN, 'rebuild', '--against', `docker://${app}`, ...args, '--', ...OFFLINE],
      { env },
    );
  const baseContext = busyboxContext(t, env, 'RUN echo old > /base\n');
  await push(base, baseContext);
  const context = scratch(t, {
    Dockerfile: `FROM ${base} AS app\nARG VERSION=dev\nRUN echo "$VERSION $(cat /base)" > /version\nFROM app\nRUN echo test > /test\n`,
  });
  const flags = [
    '--target=app',
    '--build-arg=VERSION=1.2 final',
    '--build-arg=SOURCE_DATE_EPOCH=1700000000',
    '--label=team=a,b',
  ];
  await push(app, '--provenance=mode=max', ...flags, context);
  // The tag of the base image moves on after the release.
  await push(base, writeFiles(baseContext, { Dockerfile: `${BUSYBOX}RUN echo new > /base\n` }));

  const same = await against(context, '--json');
  t.equal(same.code, 0, same.stderr);
  const result = JSON.parse(same.stdout);
  t.same(misfits('rebuild', result), []);
  t.same(
    flags.filter((flag) => !result.release.taken.includes(flag)),
    [],
  );
  t.match(result.release.taken.at(-1), `--build-context=${base}=docker-image://${base}@sha256:`);
  t.same(result.release.notTaken, []);
  t.match(same.stderr, /from the provenance: --target=app .*'--build-arg=VERSION=1.2 final'/);

  t.match(
    await against(context, '--build-arg', 'VERSION=2'),
    { code: 1, stdout: /\/version/ },
    "the user's flag wins",
  );
  t.match(await against(context, '--no-provenance'), {
    code: 1,
    stdout:
      /suggest adding --target=app '--build-arg=VERSION=1.2 final' --build-arg=SOURCE_DATE_EPOCH=1700000000 -- --label=team=a,b\n/,
  });
});

t.test('--level exact', needs('current-docker'), async (t) => {
  const [containerd, classic] = [await currentDocker('containerd'), await currentDocker('classic')];
  const context = busyboxContext(t, containerd, 'RUN echo a > /a\n');
  t.match(await rebuild(containerd, context, '--level', 'exact'), {
    code: 0,
    stdout: /level exact[^]*SOURCE_DATE_EPOCH=0 .*rewrite-timestamp=true/,
  });
  t.match(await rebuild(classic, context, '--level', 'exact'), { code: 1, stderr: /containerd image store/ });
});

t.test('--level exact records its epoch for a Compose service', needs('current-docker'), async (t) => {
  const env = await currentDocker('containerd');
  const cwd = writeFiles(busyboxContext(t, env, 'COPY busybox /a\n'), {
    'compose.yaml': 'services:\n  app:\n    build: .\n',
  });
  const args = ['rebuild', '--compose', 'compose.yaml', '--level', 'exact', '--record', '--', ...OFFLINE];
  t.match(await dsc(args, { env, cwd }), { code: 0 });
  t.match(readFileSync(join(cwd, 'dsc.lock'), 'utf8'), /"buildArgs": \{\s*"SOURCE_DATE_EPOCH": "0"/);
});

t.test("--vary, and today's date", needs('current-docker'), async (t) => {
  const env = await currentDocker('containerd');
  const steps = 'RUN hostname > /host; nproc > /cpus; date -u +%F > /day; echo 2001-02-03 > /old\n';
  const context = busyboxContext(t, env, steps);
  const varied = async (builder) => {
    const result = (
      await rebuild(env, context, '--builder', builder, '--vary', 'cpus,hostname', '--json')
    ).json();
    return {
      ...result,
      paths: result.differences.map(({ path }) => path).filter((path) => /^(host|cpus)$/.test(path)),
    };
  };
  const docker = await varied('docker');
  t.strictSame([docker.vary, docker.paths], [['hostname'], ['host']]);
  t.match(docker.warnings, [/--vary cpus has no effect/]);
  t.match(docker.datedFiles, { length: 1, 0: { path: 'day', line: 3, cause: 'text-dates' } });
  const buildah = await varied('buildah');
  t.strictSame(
    [buildah.vary, buildah.paths],
    [
      ['cpus', 'hostname'],
      ['cpus', 'host'],
    ],
  );
});
