import t from 'tap';
import { testShapes } from '../../../support/evidence-shapes.js';
import { BUILDAH_TOOLS, buildahBuilder } from '../../../support/real-builds.js';
import { needs } from '../../../support/tools.js';

t.test("images from buildah, in layers and Docker's format", needs(...BUILDAH_TOOLS), async (t) => {
  await testShapes(t, 'buildah-layers', await buildahBuilder(t, ['--layers', '--format', 'docker']));
});
