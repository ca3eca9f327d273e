// The command as it is used, and how it fails: the input never changes, and nothing is left behind.
import { randomBytes } from 'node:crypto';
import { cpSync, linkSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import t from 'tap';
import { BIN, dsc, run, scratch, testdata } from '../../support/dsc.js';
import { digestOf, imageFile } from '../../support/images.js';
import { fakeRegistry, isolatedEnv } from '../../support/registry.js';
import { needs } from '../../support/tools.js';

const SAVE = testdata('builds/docker26-containerd-1.tar');
const LARGE = { layers: [{ z: randomBytes(3_000_000), a: randomBytes(3_000_000) }] };
delete process.env.SOURCE_DATE_EPOCH;

async function written(t, args, options) {
  const cwd = scratch(t);
  const { code, stderr, json } = await dsc(['normalize', '-o', 'out.tar', '--json', ...args], {
    cwd,
    ...options,
  });
  t.same([code, readdirSync(cwd)], [0, ['out.tar']], stderr);
  t.equal(json().digest, digestOf(readFileSync(join(cwd, 'out.tar'))));
  return json();
}

/** `act` gets a folder with an old out.tar in it, which must be as it was afterwards. */
async function assertFailsCleanly(t, title, expected, act) {
  const cwd = scratch(t, { 'out.tar': 'old' });
  const { code, stderr } = await act(cwd);
  t.match({ code, stderr }, expected, title);
  t.same(
    [readdirSync(cwd), readFileSync(join(cwd, 'out.tar'), 'utf8')],
    [['out.tar'], 'old'],
    'and leaves nothing',
  );
}

t.test('the report', async (t) => {
  const cwd = scratch(t);
  const { code, stdout } = await dsc(['normalize', SAVE, '-o', 'out.tar', '--tag', 'app:1.2'], { cwd });
  const [content] = (await dsc(['digest', SAVE])).stdout.split(' ');
  t.equal(code, 0);
  t.match(stdout, new RegExp(`^Wrote out.tar[^]*app:1.2[^]*${content}[^]*Dropped.*\n  attestation sha256:`));
  t.equal((await dsc(['digest', 'out.tar'], { cwd })).stdout, `${content}  out.tar\n`);
});

t.test('a file, a pipe and a daemon give the same bytes, in any time zone', async (t) => {
  const { digest } = await written(t, [SAVE]);
  t.equal(
    (
      await written(t, ['-:demo:1'], {
        input: readFileSync(SAVE),
        env: { TZ: 'Asia/Kathmandu', LC_ALL: 'tr_TR.UTF-8' },
      })
    ).digest,
    digest,
  );
  const env = isolatedEnv(t, { 'bin/docker': { content: `#!/bin/sh\nexec cat '${SAVE}'\n`, mode: 0o755 } });
  t.equal((await written(t, ['docker-daemon:demo:1'], { env })).digest, digest);
  t.not((await written(t, [SAVE, '--compression', 'none'])).digest, digest);
});

t.test('the epoch', async (t) => {
  const env = { SOURCE_DATE_EPOCH: '1700000000' };
  t.equal((await written(t, [SAVE], { env })).epoch, 1700000000);
  t.equal((await written(t, [SAVE, '--epoch', '0'], { env })).epoch, 0);
  t.equal((await written(t, [SAVE], { env: { SOURCE_DATE_EPOCH: '' } })).epoch, 0);
});

t.test('bad usage and bad input', async (t) => {
  const cases = [
    [[SAVE, '--epoch', 'today'], /--epoch today is not a number/],
    [[SAVE, '--epoch', '1700000000000'], /milliseconds/],
    [[SAVE], /SOURCE_DATE_EPOCH=1.5 is not/, { env: { SOURCE_DATE_EPOCH: '1.5' } }],
    [[SAVE, '--keep-base', testdata('builds/copy-only-1.tar')], /does not start with/],
    [['-'], /^dsc: standard input is damaged/, { input: readFileSync(SAVE).subarray(0, 9000) }],
    [['-'], /^dsc: standard input: not an image/, { input: 'hello' }],
    [['absent.tar'], /absent.tar: no such file/],
  ];
  for (const [args, stderr, options] of cases)
    await assertFailsCleanly(t, String(stderr), { code: 2, stderr }, (cwd) =>
      dsc(['normalize', '-o', 'out.tar', ...args], { cwd, ...options }),
    );
});

t.test('an output that is an input, or no regular file, is refused', async (t) => {
  const cwd = scratch(t, { 'in.tar': readFileSync(SAVE) });
  symlinkSync('in.tar', join(cwd, 'soft.tar'));
  linkSync(join(cwd, 'in.tar'), join(cwd, 'hard.tar'));
  cpSync(testdata('forms/oci-dir'), join(cwd, 'layout'), { recursive: true });
  await run('mkfifo', ['fifo'], { cwd });
  const cases = [
    ...['in.tar', './soft.tar', 'hard.tar'].map((output) => [
      ['oci-archive:in.tar', '-o', output],
      /it is an input/,
    ]),
    [[SAVE, '--keep-base', 'in.tar', '-o', 'in.tar'], /it is an input/],
    [['layout', '-o', 'layout/index.json'], /inside the input/],
    ...['-', 'fifo'].map((output) => [['in.tar', '-o', output], /regular file/]),
    ...['layout', 'new/'].map((output) => [['in.tar', '-o', output], /not a file name/]),
    [['in.tar', '-o', 'absent/out.tar'], /cannot write absent\/out.tar/],
  ];
  for (const [args, stderr] of cases)
    t.match(await dsc(['normalize', ...args], { cwd }), { code: 2, stderr }, args.join(' '));
  t.match(
    await run('sh', ['-c', '"$@" normalize - -o in.tar < in.tar', 'sh', process.execPath, BIN], { cwd }),
    { code: 2, stderr: /it is an input/ },
  );
  t.ok(readFileSync(join(cwd, 'in.tar')).equals(readFileSync(SAVE)));
});

t.test('a full disk', needs('root', 'unshare', 'mount'), async (t) => {
  const input = await imageFile(t, LARGE);
  const script =
    'mount -t tmpfs -o size=$SIZE none disk && cat "$INPUT" | "$@" -o disk/out.tar; echo "exit $?"; ls -A disk';
  // Too small for the copy of a pipe, for a file that waits its turn, and for the output.
  for (const [image, SIZE] of [
    ['-', '1m'],
    [input, '1m'],
    [input, '5m'],
  ]) {
    const options = { cwd: scratch(t, { 'disk/.keep': '' }), env: { SIZE, INPUT: input } };
    const { stdout, stderr } = await run(
      'unshare',
      ['-m', 'sh', '-c', script, 'sh', process.execPath, BIN, 'normalize', image],
      options,
    );
    t.equal(stdout, 'exit 2\n');
    t.match(stderr, /cannot write disk\/out.tar: the disk is full/);
  }
});

t.test('Ctrl-C while a pipe is copied', (t) =>
  assertFailsCleanly(t, 'ends', { code: 130 }, (cwd) => {
    const onSpawn = async (child) => {
      child.stdin.write(readFileSync(SAVE).subarray(0, 5000));
      while (readdirSync(cwd).length < 3 && child.exitCode === null) await setTimeout(20);
      child.kill('SIGINT');
    };
    return dsc(['normalize', '-', '-o', 'out.tar'], { cwd, input: null, onSpawn });
  }),
);

t.test('while a layer is rewritten', async (t) => {
  const secondRead = async (title, expected, handle) => {
    const registry = await fakeRegistry(t);
    await registry.push('app:1', LARGE);
    let [reads, child] = [0];
    registry.intercept = ({ method }, response, { bytes }) =>
      method === 'GET' && bytes.length > 1e6 && ++reads > 1 && handle(response, bytes, child);
    const options = { env: isolatedEnv(t), onSpawn: (spawned) => (child = spawned) };
    await assertFailsCleanly(t, title, expected, (cwd) =>
      dsc(['normalize', `docker://${registry.host}/app:1`, '-o', 'out.tar'], { cwd, ...options }),
    );
  };
  await secondRead(
    'SIGTERM',
    { code: 143 },
    (response, bytes, child) => (response.write(bytes.subarray(0, 5e6), () => child.kill()), true),
  );
  await secondRead('other content', { code: 2, stderr: /changed while it was read/ }, (response, bytes) =>
    response.end(Buffer.from(bytes).fill(1, 9000, 9100)),
  );
  await secondRead('other headers', { code: 2, stderr: /changed while it was read/ }, (response, bytes) =>
    response.end(Buffer.from(bytes).fill(1, 0, 100)),
  );
});
