import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { sourceChecksum } from '../../dist/lib/source/index.js';
import { BIN, dsc, run, scratch } from '../support/dsc.js';
import { fakeRegistry, isolatedEnv } from '../support/registry.js';

const Dockerfile = 'FROM alpine\nARG V\nCOPY src /app\n';
const FILES = {
  Dockerfile,
  'src/a': 'a',
  'src/run': { content: '', mode: 0o755 },
  'src/link': { link: 'a' },
  'src/\x1b[2J': '',
  notes: '',
};

t.test("it takes docker-source-checksum's command line, and prints the checksum alone", async (t) => {
  const cwd = scratch(t, FILES);
  const args = [
    '--hex',
    '-f',
    'Dockerfile',
    '--extra-path',
    'notes',
    '--extra-string=--x=1',
    '--ignore-path',
    'src/a',
    '.',
  ];
  const { code, stdout, stderr } = await dsc(['source', ...args], { cwd });
  const { checksum } = await sourceChecksum({
    context: cwd,
    extraPaths: ['notes'],
    extraStrings: ['--x=1'],
    ignorePaths: ['src/a'],
  });
  t.same([code, stdout], [0, `${checksum}\n`]);
  t.match(stderr, /^warning: Dockerfile:1: alpine can change/);
  t.match((await dsc(['source', '-V'])).stdout, /^\d+\.\d+/);
  t.match(await dsc(['source', '--strict'], { cwd }), { code: 2, stdout: /^$/, stderr: /alpine can change/ });
});

t.test('--json prints the result of the library', async (t) => {
  const context = scratch(t, FILES);
  t.strictSame((await dsc(['source', '--json', context])).json(), await sourceChecksum({ context }));
});

t.test('a Dockerfile from standard input or a pipe, and an argument from the environment', async (t) => {
  const cwd = scratch(t, FILES);
  const { stdout } = await dsc(['source', '--build-arg', 'V=a=b'], { cwd });
  t.equal(
    (await dsc(['source', '-f', '-', '--build-arg', 'V'], { cwd, input: Dockerfile, env: { V: 'a=b' } }))
      .stdout,
    stdout,
  );
  const piped = await run(
    'bash',
    ['-c', '"$0" "$1" source -f <(cat Dockerfile) --build-arg V=a=b', process.execPath, BIN],
    { cwd },
  );
  t.equal(piped.stdout, stdout);
  t.not((await dsc(['source', '--build-arg', 'V'], { cwd })).stdout, stdout);
});

t.test('two listings differ where the source does', async (t) => {
  const cwd = scratch(t, FILES);
  const list = async () => (await dsc(['source', '--list'], { cwd })).stdout.trimEnd().split('\n');
  const before = await list();
  t.match(before.slice(3), [
    /file +src\/\\x1b\[2J/,
    /^ca978112\w+ +file +src\/a +\(line 3\)$/,
    /symlink +src\/link -> a/,
    /exec +src\/run/,
    /^\w{64}$/,
  ]);
  writeFileSync(join(cwd, 'src/a'), 'edited');
  t.match(
    (await list()).filter((line) => !before.includes(line)),
    { length: 3, 0: /COPY src/, 1: /src\/a/ },
  );
});

t.test('usage that cannot work says what to do', async (t) => {
  const cwd = scratch(t, { 'app/Dockerfile': Dockerfile, 'app/ci': '' });
  for (const [args, says] of [
    [[], /has no Dockerfile[^]*-f/],
    [['app/Dockerfile'], /not a directory[^]*-f/],
    [['-f', 'ci', 'app'], /-f app\/ci/],
    [['-f', 'app', 'app'], /it is a directory/],
    [['https://example.test/a.git'], /must be a directory/],
    [['--build-context', 'a', 'app'], /NAME=DIRECTORY/],
    [['--platform', 'linux/', 'app'], /not a platform/],
    [['--ignore-path', './', 'app'], /whole context/],
    [['--ignorefile', 'none', 'app'], /cannot read none/],
    [['--no-dockerfile', '-f', 'x', 'app'], /contradict/],
  ]) {
    t.match(await dsc(['source', ...args], { cwd }), { code: 2, stdout: /^$/, stderr: says }, args.join(' '));
  }
});

t.test('--resolve-bases covers the present digest of each unpinned image', async (t) => {
  const registry = await fakeRegistry(t);
  const reference = `${registry.host}/team/base:1`;
  const cwd = scratch(t, { Dockerfile: `FROM ${registry.host}/unused\nFROM ${reference}\n` });
  const resolve = () =>
    dsc(['source', '--resolve-bases', '--strict', '--json'], { cwd, env: isolatedEnv(t) });
  t.match(await resolve(), { code: 2, stderr: /Dockerfile:2: / });
  const { digest } = await registry.push('team/base:1', { layers: [{ a: '1' }] });
  const first = (await resolve()).json();
  t.same([first.images, first.warnings], [[{ line: 2, reference, digest }], []]);
  t.equal((await resolve()).json().checksum, first.checksum);
  await registry.push('team/base:1', { layers: [{ a: '2' }] });
  t.not((await resolve()).json().checksum, first.checksum);
});
