import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { dsc, must, scratch, testdata } from '../../support/dsc.js';
import { imageFile } from '../../support/images.js';
import { EARLY, gzip, LATE } from '../../support/nested.js';
import { needs } from '../../support/tools.js';

const REFERENCE = testdata('builds/docker26-buildkit-1.tar');
const pair = (t, side) => Promise.all([0, 1].map((turn) => imageFile(t, { layers: side(turn) })));

t.test('exit codes', async (t) => {
  const code = async (other, ...flags) => (await dsc(['diff', REFERENCE, testdata(other), ...flags])).code;
  t.equal(await code('builds/buildah-oci-1.tar'), 0);
  t.equal(await code('builds/buildah-oci-1.tar', '--level', 'layers'), 1);
  t.equal(await code('changes/env.tar'), 1);
  t.equal(await code('changes/env.tar', '--level', 'rootfs'), 0);
  t.equal(await code('damaged/layer-edited.tar'), 2);
  t.equal(await code('no-such-file'), 2);
});

t.test('every format repeats the exclusions', async (t) => {
  for (const format of ['text', 'json', 'markdown', 'junit', 'html']) {
    const result = await dsc([
      'compare',
      REFERENCE,
      testdata('changes/file-content.tar'),
      '--exclude',
      'app/*.js',
      '--format',
      format,
    ]);
    t.match(result, { code: 0, stdout: 'app/*.js' }, format);
  }
});

t.test('a pipe on either side is explained', async (t) => {
  const [a, b] = await pair(t, (turn) => [{ 'x.gz': gzip('x', turn ? LATE : EARLY) }]);
  for (const args of [
    ['-', b],
    [b, '-'],
  ]) {
    const result = await dsc(['compare', ...args, '--json'], { input: readFileSync(a) });
    t.match(result.json().differences, [{ cause: 'gzip-header' }]);
  }
  const starved = await dsc(['compare', '-', b, '--limit', 'content-budget=100'], { input: readFileSync(a) });
  t.match(starved, { code: 1, stderr: /could not be explained: a pipe/ });
});

t.test('--patch gives diffs that patch applies', needs('patch'), async (t) => {
  const many = (word) => Array.from({ length: 1500 }, (_, at) => `${word}${at}\n`).join('');
  const files = (turn) => ({
    text: `one\n${turn}\ncafé`,
    many: many(turn ? 'x' : 'y'),
    ...(turn && { added: 'new\n' }),
  });
  const [a, b] = await pair(t, (turn) => [files(turn)]);
  const { differences } = (await dsc(['compare', a, b, '--patch', '--all', '--json'])).json();
  const folder = scratch(t, files(0));
  await must('patch', ['-p1'], { cwd: folder, input: differences.map(({ patch }) => patch).join('') });
  for (const [name, content] of Object.entries(files(1)))
    t.equal(readFileSync(join(folder, name), 'utf8'), content);
  t.match((await dsc(['compare', a, b, '--patch'])).stdout, /\n-0\n\+1\n/);
  t.match((await dsc(['compare', a, b, '--patch'])).stdout, /more lines; --all shows them/);
});

t.test('keys and password hashes are not quoted', async (t) => {
  const [a, b] = await pair(t, (turn) => [
    {
      key: `-----BEGIN PRIVATE KEY-----\nsesame${turn}\n`,
      'etc/shadow': `app:$y$sesame${turn}:${turn + 1}:\n`,
    },
  ]);
  t.notMatch((await dsc(['compare', a, b, '--patch', '--json'])).stdout, 'sesame');
});

t.test('--extract writes plain files, and only those that differ', async (t) => {
  const outside = scratch(t);
  const [a, b] = await pair(t, (turn) => [
    { token: `t${turn}`, same: 'x' },
    [
      { name: '.wh.token' },
      { name: 'bin/tool', content: `v${turn}`, mode: 0o4755 },
      { name: 'n'.repeat(300), content: `${turn}` },
      turn ? { name: 'link/file', content: 'x' } : { name: 'link', type: 'symlink', linkname: outside },
    ],
  ]);
  const target = join(scratch(t), 'new/folder');
  t.match(await dsc(['compare', a, b, '--extract', target]), {
    code: 1,
    stderr: /2 files were not extracted/,
  });
  const written = readdirSync(target, { recursive: true }).filter((name) =>
    statSync(join(target, name)).isFile(),
  );
  t.same(written.sort(), ['a/.layer-1/token', 'a/bin/tool', 'b/.layer-1/token', 'b/bin/tool', 'b/link/file']);
  t.equal(readFileSync(join(target, 'b/bin/tool'), 'utf8'), 'v1');
  t.equal(statSync(join(target, 'b/bin/tool')).mode & 0o7777, 0o600);
  t.same(readdirSync(outside), []);
  t.match(await dsc(['compare', a, b, '--extract', target]), { code: 2, stderr: /is not empty/ });
  await dsc(['compare', a, 'no-such-file', '--extract', join(outside, 'x')]);
  t.notOk(existsSync(join(outside, 'x')));
});

t.test('names and contents stay text', async (t) => {
  const nasty = '\x1b[2J\n::error::x <b>|`\u202e';
  const [a, b] = await pair(t, (turn) => [{ [nasty]: `${nasty}\n${turn}\n` }]);
  for (const format of ['text', 'json', 'markdown', 'junit', 'html']) {
    const { stdout } = await dsc(['compare', a, b, '--patch', '--format', format]);
    t.notOk(stdout.includes('\x1b') || stdout.includes('\u202e'), format);
    t.notMatch(stdout, /^\s*::/m, format);
    if (format === 'junit' || format === 'html') t.notMatch(stdout, 'x <b>');
  }
});

t.test('files known by path are one block, with one fix for each step', async (t) => {
  const [a, b] = await pair(t, (turn) => [
    { 'var/log/dpkg.log': `${turn}`, 'var/cache/ldconfig/aux-cache': `${turn}` },
    { 'var/log/dpkg.log': `${turn}.`, 'etc/ssh/ssh_host_key': `${turn}` },
  ]);
  const { stdout } = await dsc(['compare', a, b]);
  t.match(
    stdout,
    /layer 1\n.*\n.*\n {2}fix {2}RUN \.\.\. \\\n +&& rm .*dpkg.* \\\n +&& rm .*aux-cache\n {2}layer 2\n/,
  );
  t.match(stdout, /layer 2\n.*ssh_host_key\n.*dpkg\.log\n {2}fix {2}RUN \.\.\. && rm [^]*ssh-keygen -A\n/);
});

t.test('JUnit has a case for the level and one for each cause', async (t) => {
  const junit = async (other) =>
    (await dsc(['compare', REFERENCE, testdata(other), '--format', 'junit'])).stdout;
  t.match(await junit('builds/buildah-oci-1.tar'), 'tests="1" failures="0"');
  t.match(await junit('changes/env.tar'), /tests="2" failures="2".*name="unexplained".*MODE/s);
});

t.test('reports stay short with many differences in many layers', async (t) => {
  const layer = (number, turn) =>
    Object.fromEntries(Array.from({ length: 40 }, (_, at) => [`d${number}/f${at}`, `${turn}`]));
  const [a, b] = await pair(t, (turn) => Array.from({ length: 127 }, (_, number) => layer(number, turn)));
  const lines = async (...flags) => (await dsc(['compare', a, b, ...flags])).stdout.split('\n');
  const brief = await lines();
  t.ok(brief.length < 35);
  t.match(brief.join('\n'), /5,080 differences.*and 5,065 more.*layers 2-127 /s);
  t.ok((await lines('--all')).length > 5080);
  t.ok((await lines('--format', 'markdown', '--patch')).join('\n').length < 65_536);
});
