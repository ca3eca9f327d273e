import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { CAUSES } from '../../dist/lib/noise/causes.js';
import { noiseRuleFor } from '../../dist/lib/noise/match-rule.js';
import { ROOT, run } from '../support/dsc.js';
import { samplePaths } from '../support/path-patterns.js';

t.test('each rule is reached by each of its paths', async (t) => {
  for (const { id, paths = [] } of Object.values(CAUSES))
    for (const path of paths.flatMap(samplePaths)) t.equal(noiseRuleFor(path)?.id, id, path);
});

t.test('paths that only look alike have no rule', async (t) => {
  const paths = [
    'app/var/log/dpkg.log',
    'var/log/dpkgXlog',
    'var/log/apt',
    'etc/ssh/sshd_config',
    'etc/passwd',
    'app/.npmrc',
    'app/.gitignore',
    'etc/machine-id.txt',
  ];
  for (const path of paths) t.equal(noiseRuleFor(path), undefined, path);
});

t.test('every fix is Dockerfile text, and its commands are valid shell', async (t) => {
  const lines = Object.values(CAUSES).flatMap(({ fix }) => fix.split('\n'));
  t.same(
    lines.filter((line) => !/^(#|ARG|ENV|RUN|COPY|FROM) /.test(line)),
    [],
  );
  const script = lines.flatMap((line) => /^RUN (.*)/.exec(line)?.[1] ?? []).join('\n');
  t.match(await run('sh', ['-n'], { input: script }), { code: 0 });
});

t.test('the manual lists every cause', async (t) => {
  const manual = readFileSync(join(ROOT, 'docs/causes.md'), 'utf8');
  const ids = Object.keys(CAUSES);
  t.same(
    ids.filter((id) => !manual.includes(`\`${id}\``)),
    [],
  );
});
