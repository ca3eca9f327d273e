// The package as users get it, outside the checkout. Its dependencies come from the npm registry.
import { cpSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { must, ROOT, scratch, testdata } from '../support/dsc.js';
import { imageFile } from '../support/images.js';
import { largeLayers } from '../support/large-image.js';
import { needs } from '../support/tools.js';

const PROGRAM = `
import { compare, DscError, verify, type Verdict } from 'dsc';

const verdict: Verdict = (await verify(${JSON.stringify(testdata('forms/oci-zstd.tar'))}, { lock: false })).verdict;
// @ts-expect-error: there is no such level
const failure = await compare('a', 'b', { level: 'other' }).catch((error: unknown) => error instanceof DscError);
console.log(verdict, failure);
`;

const PARTS = [
  'package.json',
  'package-lock.json',
  'tsconfig.json',
  '.gitignore',
  '.npmrc',
  'bin',
  'src',
  'scripts',
  'schemas',
  'testdata',
];
const QUIET = ['--prefer-offline', '--no-audit', '--no-fund'];

function checkout(t) {
  const folder = scratch(t);
  for (const part of PARTS) cpSync(join(ROOT, part), join(folder, part), { recursive: true });
  return folder;
}

async function pack(t) {
  const cwd = checkout(t);
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));
  const { stdout } = await must('npm', ['pack', '--silent'], { cwd });
  return join(cwd, stdout.trim().split('\n').at(-1));
}

async function tryInstalled(t, source) {
  const cwd = scratch(t, { 'package.json': '{ "type": "module" }', 'main.ts': PROGRAM });
  await must('npm', ['install', ...QUIET, source], { cwd });
  const command = (...args) => must(join(cwd, 'node_modules/.bin/dsc'), args, { cwd });
  t.equal((await command('-V')).stdout.trim(), JSON.parse(readFileSync(join(ROOT, 'package.json'))).version);
  for (const image of [
    testdata('forms/save.tar.xz'),
    testdata('forms/save.tar.bz2'),
    await imageFile(t, { layers: largeLayers(), compress: gzipSync }),
  ]) {
    t.match((await command('verify', '--jobs', '2', image)).stdout, /^intact/);
  }
  await must(
    join(ROOT, 'node_modules/.bin/tsc'),
    ['--strict', '--module', 'nodenext', '--target', 'es2022', 'main.ts'],
    { cwd },
  );
  t.equal((await must(process.execPath, ['main.js'], { cwd })).stdout, 'intact true\n');
}

t.test('from a git URL', needs('npm', 'git'), async (t) => {
  const repository = checkout(t);
  const git = (...args) =>
    must('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], { cwd: repository });
  await git('init');
  await git('add', '.');
  await git('commit', '-m', 'test');
  await tryInstalled(t, `git+file://${repository}`);
});

t.test('from npm pack, which gives the same bytes in every checkout', needs('npm', 'tar'), async (t) => {
  const [first, second] = [await pack(t), await pack(t)];
  t.ok(readFileSync(first).equals(readFileSync(second)));
  t.notMatch((await must('tar', ['-tf', first])).stdout, /\.cache$/m);
  await tryInstalled(t, first);
});
