// Whatever goes wrong, the exit code is not 0 and not 1, the message says why, and nothing is left behind.
import { closeSync, openSync, readdirSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { verify } from '../../dist/lib/index.js';
import { checkout } from '../support/checkout.js';
import { BIN, dsc, run, scratch, testdata } from '../support/dsc.js';
import { imageArchive, imageFile, saveFile } from '../support/images.js';
import { largeLayers } from '../support/large-image.js';
import { needs } from '../support/tools.js';

const FIRST = testdata('builds/docker26-buildkit-1.tar');
const large = await imageArchive({ layers: largeLayers(24) });
const inShell = (script, options) =>
  run('bash', ['-c', `dsc() { '${process.execPath}' '${BIN}' "$@"; }; ${script}`], options);

t.test('what is not an image is named, from a file and from a pipe', async (t) => {
  const notImage = (name) => readFileSync(testdata(`not-images/${name}.tar`));
  const INPUTS = [
    [notImage('docker-export'), /docker export[^]*docker save/],
    [notImage('empty'), /empty/],
    [notImage('pointer'), /git lfs pull/],
    [notImage('ci-artifact'), /unzip/],
    [notImage('powershell-redirect'), /PowerShell[^]*-o image\.tar/],
    [gzipSync(gzipSync(readFileSync(FIRST))), /compressed twice/],
    [Buffer.from('<!DOCTYPE html>'), /web page/],
    [Buffer.from('# syntax=x\nFROM scratch\n'), /dsc source/],
  ];
  for (const [input, stderr] of INPUTS) {
    t.match(await dsc(['verify', saveFile(t, input)]), {
      code: 2,
      stdout: /^$/,
      stderr: new RegExp(`^dsc: \\S+image\\.tar: not an image[^]*${stderr.source}`),
    });
    t.match(await dsc(['verify', '-'], { input }), {
      code: 2,
      stderr: new RegExp(`^dsc: standard input: not an image[^]*${stderr.source}`),
    });
  }
  t.match(await dsc(['verify', '/dev/zero']), { code: 2, stderr: /device/ });
  t.match(await dsc(['verify', join(scratch(t, { loop: { link: 'loop' } }), 'loop')]), {
    code: 2,
    stderr: /form a loop/,
  });
});

t.test('bad usage', async (t) => {
  for (const args of [
    ['verfy'],
    ['verify'],
    ['verify', FIRST, FIRST],
    ['verify', FIRST, '--nope'],
    ['digest'],
    ['digest', FIRST, '--level', 'x'],
    ['digest', FIRST, '--jobs', '0'],
    ['digest', FIRST, '--limit', 'x=1'],
    ['digest', FIRST, '--platform', 'a', '--platform', 'b'],
    ['digest', FIRST, '--exclude'],
    ['record', FIRST],
  ]) {
    t.match(await dsc(args), { code: 2, stdout: /^$/, stderr: /^dsc: .*\n {2}\S.*\n$/ }, args.join(' '));
  }
  t.match(await dsc(['-V']), { code: 0, stdout: /^\d+\.\d+\.\d+\n$/ });
});

t.test('a closed pipe leaves the verdict as it is', needs('bash'), async (t) => {
  const gone = (command) => inShell(`(sleep 0.5; ${command}; echo "exit $?" >&2) | true`);
  t.equal((await gone(`dsc verify '${FIRST}'`)).stderr, 'exit 0\n');
  t.equal((await gone(`dsc verify '${testdata('damaged/wrong-size.tar')}'`)).stderr, 'exit 1\n');
  const hooks =
    'data:text/javascript,import { register } from "node:module"; register("data:text/javascript,")';
  const hooked = await gone(`'${process.execPath}' --import '${hooks}' '${BIN}' verify '${FIRST}'`);
  t.equal(hooked.stderr, 'exit 0\n', 'also where a module hook listens to standard output');
});

t.test('a full disk', needs('bash', 'unshare', 'root'), async (t) => {
  t.match(await inShell(`dsc verify '${FIRST}' > /dev/full`), {
    code: 2,
    stderr: /standard output: the disk is full/,
  });
  const { folder } = await checkout(t);
  const script = `mkdir small && mount -t tmpfs -o size=8k none small && '${process.execPath}' '${BIN}' record '${FIRST}' --source . --lock small/dsc.lock --name a && cp small/dsc.lock before && { '${process.execPath}' '${BIN}' record '${FIRST}' --source . --lock small/dsc.lock --name b; echo "exit $?"; cmp before small/dsc.lock && ls -A small; }`;
  t.match(await run('unshare', ['-m', 'bash', '-c', script], { cwd: folder }), {
    stdout: /exit 2\ndsc\.lock\n$/,
    stderr: /dsc\.lock: the disk is full/,
  });
});

t.test('Ctrl-C while a pipe is stalled', async (t) => {
  const { folder } = await checkout(t);
  const before = readdirSync(folder);
  const onSpawn = (child) =>
    child.stdin.write(large.subarray(0, large.length >> 1), () => child.kill('SIGINT'));
  t.match(await dsc(['record', '-', '--source', '.'], { cwd: folder, input: null, onSpawn }), {
    code: 130,
    stderr: 'dsc: interrupted\n',
  });
  t.match(await dsc(['verify', '-'], { cwd: folder, input: null, onSpawn }), {
    signal: 'SIGINT',
    stdout: /^$/,
  });
  t.strictSame(readdirSync(folder), before);
});

t.test('a file that changes while it is read', async (t) => {
  for (const jobs of [1, 2]) {
    const path = saveFile(t, large);
    const onProgress = () => {
      const file = openSync(path, 'r+');
      writeSync(file, 'x', large.length >> 1);
      closeSync(file);
    };
    await t.rejects(verify(path, { lock: false, jobs, onProgress }), {
      code: 'changed',
      message: /changed while it was read/,
    });
  }
});

t.test('a worker that dies', async (t) => {
  for (const bytes of [large, gzipSync(large, { level: 1 })]) {
    process.once('worker', (worker) => void worker.terminate());
    await t.rejects(verify(saveFile(t, bytes), { lock: false, jobs: 2 }), {
      code: 'internal',
      message: /worker thread died/,
    });
  }
});

t.test('an aborted job', async (t) => {
  for (const jobs of [1, 2]) {
    const controller = new AbortController();
    await t.rejects(
      verify(saveFile(t, large), {
        lock: false,
        jobs,
        signal: controller.signal,
        onProgress: () => controller.abort(),
      }),
      { code: 'interrupted' },
    );
  }
});

t.test(
  'on a terminal: colours unless NO_COLOR, and a progress bar for long work',
  needs('script'),
  async (t) => {
    const onTerminal = async (command, env) =>
      (await run('script', ['-qec', command, '/dev/null'], { env: { TERM: 'xterm', NO_COLOR: '', ...env } }))
        .stdout;
    const command = `'${process.execPath}' '${BIN}' verify`;
    const small = await imageFile(t, {});
    t.ok((await onTerminal(`${command} '${small}'`)).includes('\x1b[32mintact'));
    t.notOk((await onTerminal(`${command} '${small}'`, { NO_COLOR: '1' })).includes('\x1b'));
    t.notOk((await dsc(['verify', small], { env: { CI: 'true' } })).stdout.includes('\x1b'));
    const slowly = `(head -c 20000000; sleep 1; cat) < '${saveFile(t, large)}'`;
    t.match(await onTerminal(`${slowly} | ${command} - -j 1`), /\r[\d.]+ MB standard input/);
  },
);
