// DSC_TEST_SEEDS=200 tries more builds than the usual few.
import { join } from 'node:path';
import t from 'tap';
import { readSoundImages } from '../../dist/lib/image/read.js';
import { sourceChecksum } from '../../dist/lib/source/index.js';
import { startDocker } from '../support/builders.js';
import { must, scratch } from '../support/dsc.js';
import { testGenerated } from '../support/generated-builds.js';
import {
  BUILDAH_TOOLS,
  buildahBuilder,
  currentBuilder,
  DOCKER_TOOLS,
  dockerBuilder,
} from '../support/real-builds.js';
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

t.test('generated builds, by Docker 26 and buildx', needs('current-docker'), async (t) => {
  const build = await currentBuilder(t, { program: 'docker' });
  await testGenerated(t, { build, builder: 'docker', seeds: seeds(6) });
});

t.test('heredocs and named contexts, by Docker 26 and buildx', needs('current-docker'), async (t) => {
  const lines = [
    'FROM scratch',
    'COPY <<EOF /note',
    'COPY unread /',
    'EOF',
    'COPY --from=lib . /lib',
    'COPY a /',
  ];
  const files = { Dockerfile: lines.join('\n'), a: 'a', unread: 'u', '.dockerignore': 'x' };
  const context = scratch(t, { ...files, 'lib/x': 'x', 'lib/y': 'y', 'lib/.dockerignore': 'y\n.*' });
  const build = await currentBuilder(t, { program: 'docker' });
  const { image } = await build(context, ['--build-context', 'lib=lib']);
  const reading = await readSoundImages(image);
  await reading.close();
  const inImage = reading.images[0].layers.flatMap(({ entries }) =>
    entries.filter(({ type }) => type === 'file'),
  );
  t.same(
    inImage.map(({ name }) => name),
    ['note', 'lib/x', 'a'],
  );
  const { files: read } = await sourceChecksum({ context, buildContexts: { lib: join(context, 'lib') } });
  t.same(
    read.map(({ hash }) => hash).sort(),
    inImage
      .slice(1)
      .map(({ contentHash }) => contentHash)
      .sort(),
  );
});
