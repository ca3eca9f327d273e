// The commands of the pipelines in docs/pipelines.md, run as they stand there.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { parse } from 'yaml';
import { runAction } from '../support/action.js';
import { startDocker } from '../support/builders.js';
import { dsc, run, scratch, writeFiles } from '../support/dsc.js';
import { docBlock, shellEnv } from '../support/pipelines.js';
import { needs } from '../support/tools.js';

const scriptOf = (marker) =>
  [...docBlock(marker).matchAll(/^ +- ((?:dsc|docker) .*)$/gm)].map(([, line]) => line).join('\n');

/** The steps of other actions are left out. Gives the first exit code that is not 0, and all summaries. */
async function runWorkflow(t, options) {
  const job = { code: 0, summary: '' };
  const text = docBlock('runs-on').replaceAll('${{ matrix.service }}', options.env.SERVICE);
  for (const step of parse(text).jobs.reproducible.steps) {
    const isOwn = step.run || step.uses.includes('/dsc@');
    if (!isOwn || (job.code !== 0 && !step.if)) continue;
    const result = await (step.run
      ? run('sh', ['-ec', step.run], options)
      : runAction(t, step.with, options));
    job.code ||= result.code;
    job.summary += result.summary ?? '';
  }
  return job;
}

t.test('GitHub Actions and GitLab CI', needs('root', 'dockerd', 'containerd'), async (t) => {
  const cwd = scratch(t, { 'api/Dockerfile': 'FROM scratch\nCOPY app /app\n', 'api/app': 'one' });
  const docker = await startDocker(t);
  const env = shellEnv(t, { ...docker, SERVICE: 'api' });
  const pipeline = async (marker) => (await run('sh', ['-ec', scriptOf(marker)], { cwd, env })).code;
  const workflow = () => runWorkflow(t, { cwd, env });
  const read = (name) => readFileSync(join(cwd, name), 'utf8');

  t.equal((await workflow()).code, 2, 'a gate without its lock does not pass');
  t.equal((await dsc(['rebuild', 'api', '--record', '--name', 'api'], { cwd, env: docker })).code, 0);
  t.match(await workflow(), { code: 0, summary: /^### reproduced[^]*^## Audit passed/m });
  t.equal(JSON.parse(read('audit.sarif')).version, '2.1.0');
  t.equal(await pipeline('before_script'), 0);
  for (const name of ['audit.xml', 'rebuild.xml']) t.match(read(name), /failures="0"/);

  writeFiles(cwd, { 'api/app': 'two' });
  t.equal((await workflow()).code, 3, 'an edit needs a new record');
});
