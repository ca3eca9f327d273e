import { chmodSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { fix } from '../../../dist/lib/index.js';
import { writeDockerfile } from '../../../dist/lib/jobs/fix/patch.js';
import { imagePins } from '../../../dist/lib/jobs/fix/pin-images.js';
import { fixJunit, fixMarkdown, fixText } from '../../../dist/lib/report/fix/index.js';
import { textStyle } from '../../../dist/lib/report/style.js';
import { imagesOf } from '../../../dist/lib/source/images.js';
import { BIN, dsc, must, scratch } from '../../support/dsc.js';
import { editorOf } from '../../support/editing.js';
import { imageFile } from '../../support/images.js';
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

t.test('--pin takes the versions from an image, and says what it cannot pin', async (t) => {
  const metadata = (name, version) => `Name: ${name}\nVersion: ${version}\n`;
  const files = {
    'lib/flask-3.dist-info/METADATA': metadata('Flask', '3.0.1'),
    'lib/requests-2.dist-info/METADATA': metadata('requests', '2.32.0'),
    'lib/evil-1.dist-info/METADATA': metadata('evil', '1; touch pwned'),
  };
  const context = scratch(t, {
    Dockerfile: 'FROM localhost/python\nRUN pip install flask "requests[socks]>=2" evil\n',
  });
  const { patch, warnings } = await fix(
    { context },
    { noBuild: true, pin: true, image: await imageFile(t, { layers: [files] }) },
  );
  t.match(patch, "+RUN pip install flask==3.0.1 'requests[socks]==2.32.0' evil\n");
  t.match(warnings.join('\n'), /localhost\/python is not pinned[^]*evil is not pinned/);
});

t.test('a digest goes into the ARG that names the image, so that --build-arg still works', async (t) => {
  const digest = `sha256:${'1'.repeat(64)}`;
  const editor = editorOf(
    'ARG TAG="1" V=2\nFROM a:$TAG AS one\nFROM b:$V-slim AS two\nFROM c\nCOPY --from=one / /\nCOPY --from=two / /\nCOPY --from=d /d /d\n',
  );
  const images = imagesOf(editor.plan, new Map()).map((image) => ({ ...image, inRegistry: digest }));
  const warnings = [];
  const pins = await imagePins(editor, images, undefined, (message) => warnings.push(message));
  t.equal(
    editor.apply(pins.flat().flatMap(({ edits }) => edits)).replaceAll(digest, 'D'),
    'ARG TAG="1@D" V=2\nFROM a:$TAG AS one\nFROM b:$V-slim AS two\nFROM c@D\nCOPY --from=one / /\nCOPY --from=two / /\nCOPY --from=d@D /d /d\n',
  );
  t.match(warnings, [/b:2-slim is not pinned: its name is made from variables/]);
});
