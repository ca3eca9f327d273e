import { chmodSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { fix } from '../../../dist/lib/index.js';
import { writeDockerfile } from '../../../dist/lib/jobs/fix/patch.js';
import { fixJunit, fixMarkdown, fixText } from '../../../dist/lib/report/fix/index.js';
import { textStyle } from '../../../dist/lib/report/style.js';
import { BIN, dsc, must, scratch } from '../../support/dsc.js';
import { misfits } from '../../support/schemas.js';
import { needs } from '../../support/tools.js';

const DOCKERFILE = `FROM debian
RUN apt-get update && apt-get install -y openssh-server
RUN useradd app
`;
const read = (...path) => readFileSync(join(...path), 'latin1');

t.test('makes the safe edits, says that they are unproved, and makes none on a second run', async (t) => {
  const context = scratch(t, { Dockerfile: DOCKERFILE });
  chmodSync(join(context, 'Dockerfile'), 0o640);
  const result = await fix({ context }, { noBuild: true, write: true });
  t.has(result, { holds: false, builds: 0, written: true });
  t.same(misfits('fix', result), []);
  const text = read(context, 'Dockerfile');
  t.match(
    text,
    /openssh-server \\\n +&& rm -rf [^]*\/var\/log\/dpkg\.log[^]*\nARG SOURCE_DATE_EPOCH=\d+\nRUN useradd/,
  );
  t.notMatch(text, 'ssh_host');
  t.equal(statSync(join(context, 'Dockerfile')).mode & 0o777, 0o640);
  t.match(fixText(result, textStyle(false)), /^Unproved: [^]*ssh-host-keys[^]*ssh-keygen -A[^]*\n\+ARG /);
  t.match(fixMarkdown(result), /^### Unproved[^]*```diff\n--- a\/Dockerfile/);
  t.match(fixJunit(result), 'failures="1"');
  t.has(await fix({ context }, { noBuild: true, write: true }), { patch: '', written: false });
});

t.test('git apply takes the whole output, whatever the bytes of the file', needs('git'), async (t) => {
  const content = Buffer.from('\xef\xbb\xbfFROM debian\r\n# caf\xe9\r\nRUN useradd app', 'latin1');
  const cwd = scratch(t, { 'repo/my "app"/Dockerfile': content });
  await must('git', ['init', '-q'], { cwd });
  const script = '"$0" "$1" fix --no-build "$2" | git apply';
  await must('sh', ['-c', script, process.execPath, BIN, 'my "app"'], {
    cwd: join(cwd, 'repo'),
    env: { COLUMNS: '40' },
  });
  t.equal(
    read(cwd, 'repo/my "app"/Dockerfile'),
    '\xef\xbb\xbfFROM debian\r\nARG SOURCE_DATE_EPOCH=315532800\r\n# caf\xe9\r\nRUN useradd app',
  );
  const saved = await dsc(['fix', '--no-build', '-o', 'fix.patch'], {
    cwd: scratch(t, { Dockerfile: DOCKERFILE }),
  });
  t.equal(saved.code, 1, 'nothing is proved');
});

t.test('a Dockerfile that changed meanwhile is not replaced', async (t) => {
  const folder = scratch(t, { Dockerfile: 'theirs' });
  await t.rejects(writeDockerfile(join(folder, 'Dockerfile'), 'old', 'ours'), { code: 'changed' });
  t.same([readdirSync(folder), read(folder, 'Dockerfile')], [['Dockerfile'], 'theirs']);
});

t.test('mistakes are reported before any build', async (t) => {
  const context = scratch(t, { Dockerfile: DOCKERFILE, Other: '# syntax=example.com/other\nanything\n' });
  const cases = [
    [{}, { image: 'a.tar' }, /only with --no-build/],
    [{}, { record: {} }, /--record needs --write/],
    [{}, { noBuild: true, builderArgs: ['--pull'] }, /--no-build cannot be used with/],
    [{ dockerfile: join(context, 'Other') }, { noBuild: true }, /cannot edit/],
    [{ noDockerfile: true }, {}, /needs a Dockerfile/],
  ];
  for (const [recipe, options, message] of cases)
    await t.rejects(fix({ context, ...recipe }, options), { message });
});
