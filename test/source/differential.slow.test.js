// DSC_TEST_SEEDS=200 tries more builds than the usual few.
import t from 'tap';
import { startDocker } from '../support/builders.js';
import { must } from '../support/dsc.js';
import { testGenerated } from '../support/generated-builds.js';
import { BUILDAH_TOOLS, buildahBuilder, DOCKER_TOOLS, dockerBuilder } from '../support/real-builds.js';
import { needs } from '../support/tools.js';

const seeds = (usual) => Number(process.env.DSC_TEST_SEEDS ?? usual);

t.test('generated builds, by BuildKit', needs(...DOCKER_TOOLS), async (t) => {
  const daemon = await startDocker(t);
  const { stdout: version } = await must('docker', ['version', '--format', '{{.Client.Version}}'], {
    env: daemon,
  });
  const oldDocker = parseInt(version) < 23;
  await testGenerated(t, {
    build: await dockerBuilder(t, { buildKit: true, daemon }),
    builder: 'docker',
    oldDocker,
    seeds: seeds(25),
  });
});

t.test('generated builds, by buildah', needs(...BUILDAH_TOOLS), async (t) => {
  await testGenerated(t, { build: await buildahBuilder(t), builder: 'buildah', seeds: seeds(6) });
});
