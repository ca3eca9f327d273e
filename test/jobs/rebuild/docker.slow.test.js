import t from 'tap';
import { startDocker } from '../../support/builders.js';
import { testBuilder } from '../../support/rebuilding.js';
import { needs } from '../../support/tools.js';

t.test('Docker', needs('root', 'dockerd', 'containerd'), async (t) => {
  const env = await startDocker(t);
  for (const buildKit of [false, true]) {
    const builder = {
      name: 'docker',
      env: { ...env, DOCKER_BUILDKIT: buildKit ? '1' : '0' },
      flags: ['--network', 'none'],
      buildKit,
    };
    await t.test(buildKit ? 'BuildKit' : 'the classic builder', (t) => testBuilder(t, builder));
  }
});
