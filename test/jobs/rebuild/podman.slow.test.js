import t from 'tap';
import { containersEnv, ULIMITS } from '../../support/builders.js';
import { testBuilder } from '../../support/rebuilding.js';
import { needs } from '../../support/tools.js';

t.test('podman', needs('root', 'podman'), (t) =>
  testBuilder(t, { name: 'podman', env: containersEnv(t), flags: ULIMITS }),
);
