// The commands of the pipelines in docs/pipelines.md, run as they stand there.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { startDocker } from '../support/builders.js';
import { dsc, run, scratch, writeFiles } from '../support/dsc.js';
import { docBlock, shellEnv } from '../support/pipelines.js';
import { needs } from '../support/tools.js';

const scriptOf = (marker) =>
  [...docBlock(marker).matchAll(/^ +- (?:run: )?((?:dsc|docker) .*)$/gm)].map(([, line]) => line).join('\n');

t.test('GitHub Actions and GitLab CI', needs('root', 'dockerd', 'containerd'), async (t) => {
  const cwd = scratch(t, { 'api/Dockerfile': 'FROM scratch\nCOPY app /app\n', 'api/app': 'one' });
  const docker = await startDocker(t);
  const env = shellEnv(t, { ...docker, SERVICE: 'api', GITHUB_STEP_SUMMARY: 'summary.md' });
  const pipeline = async (marker) => (await run('sh', ['-ec', scriptOf(marker)], { cwd, env })).code;
  const read = (name) => readFileSync(join(cwd, name), 'utf8');

  t.equal(await pipeline('runs-on'), 2, 'a gate without its lock does not pass');
  t.equal((await dsc(['rebuild', 'api', '--record', '--name', 'api'], { cwd, env: docker })).code, 0);
  t.equal(await pipeline('runs-on'), 0);
  t.match(read('summary.md'), /^### reproduced/);
  t.equal(JSON.parse(read('audit.sarif')).version, '2.1.0');
  t.equal(await pipeline('before_script'), 0);
  for (const name of ['audit.xml', 'rebuild.xml']) t.match(read(name), /failures="0"/);

  writeFiles(cwd, { 'api/app': 'two' });
  t.equal(await pipeline('runs-on'), 3, 'an edit needs a new record');
});
