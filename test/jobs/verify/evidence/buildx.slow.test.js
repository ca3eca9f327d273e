import t from 'tap';
import { currentShapes } from '../../../support/evidence-current-shapes.js';
import { SHAPES, testShapes } from '../../../support/evidence-shapes.js';
import { currentBuilder } from '../../../support/real-builds.js';
import { needs } from '../../../support/tools.js';

t.test('images from Docker 26 and buildx', needs('current-docker'), async (t) => {
  const build = await currentBuilder(t, { program: 'docker', store: 'containerd' });
  await testShapes(t, 'buildx', build, { ...(await currentShapes()), ...SHAPES });
});
