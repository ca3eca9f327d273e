import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { dsc, scratch, testdata, writeFiles } from '../support/dsc.js';

const bytesOf = (path) => readFileSync(testdata(path));
const FIRST = testdata('builds/docker26-buildkit-1.tar');

t.test('prints as sha256sum does', async (t) => {
  t.match((await dsc(['digest', FIRST])).stdout, /^dsc1-content-[0-9a-f]{64} {2}\S+buildkit-1\.tar\n$/);
  t.strictSame((await dsc(['digest', '--level', 'all', FIRST])).stdout.match(/^(sha256|dsc1-\w+)/gm), [
    'sha256',
    'dsc1-layers',
    'dsc1-content',
    'dsc1-runtime',
    'dsc1-rootfs',
  ]);
  t.strictSame(
    Object.keys((await dsc(['digest', '--json', '--level', 'layers', FIRST])).json().images[0].digests),
    ['exact', 'layers'],
  );
  t.match((await dsc(['digest', '--exclude', 'app', FIRST])).stderr, /left out of the digests: app/);
});

t.test('--check', async (t) => {
  const odd = ' a\\b\n [linux/x]';
  const cwd = scratch(t, {
    'a.tar': bytesOf('builds/docker26-buildkit-1.tar'),
    [odd]: bytesOf('builds/copy-only-1.tar'),
    '1e3': bytesOf('multi/two-platforms-1.tar'),
  });
  const { stdout: sums } = await dsc(['digest', 'a.tar', odd, '1e3'], { cwd });
  const check = (text) => dsc(['digest', '-c', 'sums'], { cwd: writeFiles(cwd, { sums: text }) });
  copyFileSync(testdata('builds/buildah-oci-2.tar'), join(cwd, 'a.tar'));
  t.match(await check(sums), {
    code: 0,
    stdout: /^a\.tar: OK\n.*OK\n1e3 \[linux\/amd64\]: OK\n1e3 \[linux\/arm64\]: OK\n$/,
  });
  t.equal((await dsc(['digest', '-c', '-'], { cwd, input: sums })).code, 0, 'from a pipe');
  t.equal(
    (await check(Buffer.from(`\ufeff# note\r\n${sums.replaceAll('\n', '\r\n')}`, 'utf16le'))).code,
    0,
    'as PowerShell saves it',
  );
  t.match(
    await check(sums.replace(/.*arm64.*\n/, '')),
    { code: 1, stdout: /arm64 docker\.io\/library\/multi:1\]: FAILED/ },
    'an image that no line covers',
  );
  t.match(await check(`${sums}dsc1-content-12  a.tar\n`), {
    code: 2,
    stderr: /sums, line 5: .*not a digest/,
  });
  t.match(await check(`${'0'.repeat(64)}  a.tar\n`), { code: 2, stderr: /sha256sum -c/ });
  t.match(await check(Buffer.from(sums.replace('a.tar', 'é.tar'), 'latin1')), {
    code: 2,
    stderr: /line 1: it is not UTF-8/,
  });
  t.match(await check('\n'), { code: 2, stderr: /no digests/ });
  copyFileSync(testdata('changes/owner.tar'), join(cwd, 'a.tar'));
  t.match(await check(sums), {
    code: 1,
    stdout: /^a\.tar: FAILED\n {2}expected {2}dsc1-content-\w+\n {2}found/,
  });
});

t.test('images of one platform in one save are told apart by name', async (t) => {
  const cwd = scratch(t, { 'both.tar': bytesOf('multi/two-images.tar') });
  const { stdout: sums } = await dsc(['digest', 'both.tar'], { cwd });
  t.match(
    sums,
    /^\S+ {2}both\.tar {2}\[linux\/amd64 demo:k1\]\n\S+ {2}both\.tar {2}\[linux\/amd64 demo:env\]\n$/,
  );
  const check = (input) => dsc(['digest', '-c', '-'], { cwd, input });
  t.equal((await check(sums)).code, 0);
  const swapped = sums.replace(/k1|env/g, (tag) => (tag === 'k1' ? 'env' : 'k1'));
  t.match(await check(swapped), { code: 1, stdout: /demo:env\]: FAILED[^]*demo:k1\]: FAILED/ });
});

t.test('a file named help is a file', async (t) => {
  const cwd = scratch(t, { help: bytesOf('damaged/wrong-size.tar') });
  t.equal((await dsc(['verify', 'help'], { cwd })).code, 1);
  t.match(await dsc(['help']), { code: 0, stdout: /Usage: dsc/ });
  t.match(await dsc(['help', 'verify']), { code: 0, stdout: /^dsc verify <image>/ });
});
