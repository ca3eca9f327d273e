import { utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { must, scratch } from '../../support/dsc.js';
import { EARLY, LATE } from '../../support/nested.js';
import { normalized } from '../../support/normalize.js';
import { layersFile } from '../../support/read.js';
import { needs } from '../../support/tools.js';

t.test(
  'Python uses the .pyc files that it used before, and no others',
  needs('python3', 'tar'),
  async (t) => {
    const app = scratch(t, { 'live.py': 'print("live")', 'edited.py': 'print("old")' });
    for (const name of ['live.py', 'edited.py']) utimesSync(join(app, name), EARLY, EARLY);
    await must('python3', ['-m', 'compileall', '-q', '--invalidation-mode', 'timestamp', '.'], { cwd: app });
    // The same size, so only the time tells Python that its .pyc file is stale.
    writeFileSync(join(app, 'edited.py'), 'print("new")');
    utimesSync(join(app, 'edited.py'), LATE, LATE);
    const input = await layersFile(t, [(await must('tar', ['-cf', '-', '-C', app, '.'])).bytes]);

    for (const epoch of [0, EARLY]) {
      const { blobs } = await normalized(t, input, { stripNoise: true, compression: 'none', epoch });
      const cwd = scratch(t);
      await must('tar', ['-xf', '-'], { cwd, input: blobs[0] });
      const { stdout, stderr } = await must('python3', ['-B', '-v', '-c', 'import live, edited'], { cwd });
      t.equal(stdout, 'live\nnew\n');
      t.match(stderr, /code object from '.*\/live\..*\.pyc'/);
    }
  },
);
