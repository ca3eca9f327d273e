import t from 'tap';
import { currentShapes } from '../../../support/evidence-current-shapes.js';
import { testShapes } from '../../../support/evidence-shapes.js';
import { currentBuilder } from '../../../support/real-builds.js';
import { needs } from '../../../support/tools.js';

for (const [mode, always] of [
  ['current-buildah', []],
  ['current-buildah-layers', ['--layers', '--format', 'docker']],
]) {
  t.test(`images from buildah 1.39 ${always.join(' ')}`, needs('current-docker'), async (t) => {
    await testShapes(t, mode, await currentBuilder(t, { program: 'buildah', always }), await currentShapes());
  });
}
