import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { ACTION, runAction } from '../support/action.js';
import { checkout } from '../support/checkout.js';
import { dsc, ROOT, scratch, testdata } from '../support/dsc.js';

const IMAGE = 'builds/docker26-buildkit-1.tar';

t.test('verify gives its verdict to the log, the summary, the outputs and the exit code', async (t) => {
  const { folder: cwd, record } = await checkout(t);
  const image = testdata(IMAGE);
  t.match(await runAction(t, { image }, { cwd }), {
    code: 2,
    summary: /dsc\.lock/,
    log: /dsc\.lock/,
    outputs: { verdict: 'error' },
  });

  await record(IMAGE);
  const { code, log, summary, outputs } = await runAction(t, { image, source: '.' }, { cwd });
  t.match({ code, log, summary }, { code: 0, log: /^reproduced/, summary: /^### reproduced/ });
  t.same(outputs, {
    verdict: 'reproduced',
    digest: (await dsc(['digest', image])).stdout.split(' ')[0],
    'source-checksum': (await dsc(['source', '.'], { cwd })).stdout.trim(),
  });
  const changed = await runAction(t, { image: testdata('changes/setuid-bit.tar') }, { cwd });
  t.match(changed, { code: 1, outputs: { verdict: 'not-reproduced' } });
  t.match(await runAction(t, { command: 'audit', image }, { cwd }), {
    code: 0,
    outputs: { verdict: 'passed', digest: outputs.digest },
  });
});

t.test('audit writes SARIF with its edits, and inputs stay text', async (t) => {
  const context = '$(touch a); "`touch a`';
  const cwd = scratch(t, { [`${context}/Dockerfile`]: 'ARG BASE=scratch\nFROM $BASE\nRUN useradd app\n' });
  const given = {
    command: 'audit',
    source: context,
    sarif: 'audit.sarif',
    'build-args': 'A=1\nBASE=debian\n',
  };
  const { code, log, summary, outputs } = await runAction(t, given, { cwd });
  t.match({ code, log, summary }, { code: 1, log: /^Failed: 1 error/m, summary: /^## Audit failed/ });
  const checksum = (await dsc(['source', context, '--build-arg', 'BASE=debian'], { cwd })).stdout.trim();
  t.same(outputs, { verdict: 'failed', digest: '', 'source-checksum': checksum });
  const { results } = JSON.parse(readFileSync(join(cwd, 'audit.sarif'), 'utf8')).runs[0];
  t.match(results, [{ ruleId: 'unpinned-base' }, { ruleId: 'shadow-day', fixes: [{}] }]);
  t.notOk(existsSync(join(cwd, 'a')));
  t.same(
    ACTION.runs.steps.filter((step) => step.run.includes('${{')),
    [],
  );

  t.equal((await runAction(t, { ...given, args: '--ignore-rule=unpinned-base' }, { cwd })).code, 0);
  t.match(await runAction(t, { command: 'constructor' }, { cwd }), {
    code: 2,
    log: /must be verify or audit/,
  });
});

t.test('it builds itself in a fresh checkout', async (t) => {
  const path = scratch(t);
  for (const name of [
    '.npmrc',
    'package.json',
    'package-lock.json',
    'tsconfig.json',
    'action',
    'bin',
    'scripts',
    'src',
  ])
    cpSync(join(ROOT, name), join(path, name), { recursive: true });
  symlinkSync(testdata(''), join(path, 'testdata'));
  const options = {
    cwd: scratch(t, { Dockerfile: 'FROM scratch\n' }),
    path,
    env: { npm_config_prefer_offline: 'true' },
  };
  t.match(await runAction(t, { command: 'audit' }, options), { code: 0, outputs: { verdict: 'passed' } });
});
