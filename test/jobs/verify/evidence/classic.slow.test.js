import t from 'tap';
import { testShapes } from '../../../support/evidence-shapes.js';
import { DOCKER_TOOLS, dockerBuilder } from '../../../support/real-builds.js';
import { needs } from '../../../support/tools.js';

t.test('images from the classic builder', needs(...DOCKER_TOOLS), async (t) => {
  await testShapes(t, 'classic', await dockerBuilder(t, { buildKit: false }));
});
