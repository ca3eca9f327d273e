import t from 'tap';
import { containersEnv, ULIMITS } from '../../support/builders.js';
import { testBuilder } from '../../support/rebuilding.js';
import { needs } from '../../support/tools.js';

t.test('buildah', needs('root', 'buildah'), (t) =>
  testBuilder(t, { name: 'buildah', env: containersEnv(t), flags: ULIMITS }),
);
