// Real builders' output, loaded by real runtimes.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { containersEnv, startDocker, ULIMITS } from '../../support/builders.js';
import { must, scratch, testdata } from '../../support/dsc.js';
import { normalized, normalizedBuilds, unpacked } from '../../support/normalize.js';
import { needs } from '../../support/tools.js';

const outputs = await normalizedBuilds(t);

t.test('umoci unpacks the same files', needs('root', 'umoci', 'skopeo', 'tar'), async (t) => {
  for (const [build, [{ output }]] of outputs) {
    const transport = /buildah-(oci|timestamp)|epoch/.test(build) ? 'oci-archive' : 'docker-archive';
    const before = await unpacked(t, `${transport}:${testdata(`builds/${build}-1.tar`)}`);
    t.ok(before.length > 1);
    t.strictSame(await unpacked(t, `oci-archive:${output}`), before, build);
  }
  const [{ output }] = outputs.get('copy-only');
  const [layout, root] = [scratch(t), join(scratch(t), 'root')];
  await must('tar', ['-xf', output, '-C', layout]);
  await must('umoci', ['raw', 'unpack', '--image', `${layout}:1`, root]);
  t.same(readdirSync(root), ['a'], 'straight from the layout, by its tag');
});

async function assertLoads(t, tool, env) {
  const multi = await normalized(t, testdata('multi/two-platforms-1.tar'), { tag: 'localhost/multi:1' });
  const empty = await normalized(
    t,
    { layers: [{}], steps: ['WORKDIR /'] },
    { tag: 'localhost/empty:1', compression: 'none' },
  );
  for (const { output, images } of [...[...outputs.values()].map(([first]) => first), multi, empty]) {
    await must(tool, ['load', '-i', output], { env });
    const { stdout } = await must(tool, ['image', 'inspect', '--format', '{{.Id}}', images[0].names[0]], {
      env,
    });
    t.ok(
      images.some(({ id }) => id.endsWith(stdout.trim())),
      images[0].names[0],
    );
  }
}

t.test('Docker loads them', needs('root', 'dockerd', 'docker'), async (t) =>
  assertLoads(t, 'docker', await startDocker(t)),
);

t.test('podman loads them', needs('root', 'podman'), (t) => assertLoads(t, 'podman', containersEnv(t)));

const dockerfile = (run) => `FROM scratch AS tools
COPY fsop /fsop
FROM tools
ARG BUILT
ARG NUMBER
LABEL org.opencontainers.image.created=$BUILT kind=test
RUN ${run} ["/fsop", "write", "/a", "one"]
COPY --from=tools /fsop /again
EXPOSE 80 443 53/udp
`;

async function assertRebuildsAgree(t, run, build) {
  const digests = new Set();
  for (const [NUMBER, BUILT] of ['Mon Jan 1', '2 February at noon'].entries()) {
    const context = scratch(t, { Dockerfile: dockerfile(run), 'stamp.txt': BUILT });
    await must('tar', ['-xf', testdata('source.tar'), '-m', '-C', context, '--wildcards', '*fsop']);
    const image = join(scratch(t), 'image.tar');
    await build(
      [
        '--no-cache',
        '--build-arg',
        `BUILT=${BUILT}`,
        '--build-arg',
        `NUMBER=${NUMBER}`,
        '-t',
        'app:1',
        context,
      ],
      image,
    );
    const { digest, config } = await normalized(t, image);
    t.match(JSON.stringify(config.history), /fsop.{1,8}write/);
    digests.add(digest);
  }
  t.equal(digests.size, 1);
}

t.test("buildah's builds with other arguments and mounts", needs('root', 'buildah', 'tar'), async (t) => {
  const env = containersEnv(t);
  await assertRebuildsAgree(
    t,
    '--mount=target=/context --mount=from=tools,target=/tools',
    async (flags, image) => {
      await must('buildah', ['build', '--layers', '--pull=never', ...ULIMITS, ...flags], { env });
      await must('buildah', ['push', 'app:1', `oci-archive:${image}`], { env });
    },
  );
});

t.test("Docker's builds with other arguments", needs('root', 'dockerd', 'docker', 'tar'), async (t) => {
  const env = await startDocker(t);
  for (const DOCKER_BUILDKIT of ['0', '1']) {
    await assertRebuildsAgree(t, '', async (flags, image) => {
      await must('docker', ['build', '--network=none', ...flags], { env: { ...env, DOCKER_BUILDKIT } });
      await must('docker', ['save', '-o', image, 'app:1'], { env });
    });
  }
});
