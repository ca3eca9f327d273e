// The executables that `npm run package` leaves in release/, each with no Node on its PATH.
import { cpSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { dsc, must, ROOT, run, scratch, testdata } from '../support/dsc.js';
import { imageFile } from '../support/images.js';
import { largeLayers } from '../support/large-image.js';
import { rpmLayers } from '../support/rpm.js';
import { findTool, needs } from '../support/tools.js';
import { startWine } from '../support/wine.js';

const released = (name) => join(ROOT, 'release', name);

/** Between them they load every decoder, every kind of worker thread, SQLite and the lock on dsc.lock. */
const COMMANDS = [
  'digest save.tar.xz save.tar.bz2 oci-zstd.tar',
  'digest --jobs 2 large.tar',
  'normalize --jobs 2 large.tar -o out.tar',
  'compare rpm-1.tar rpm-2.tar',
  'record oci-zstd.tar --source . --no-dockerfile --extra-path empty',
].map((line) => line.split(' '));

t.test('executables', needs('npm', 'rpm', 'rpmbuild'), async (t) => {
  await must(process.execPath, ['scripts/package.js'], { cwd: ROOT });
  const cwd = scratch(t);
  // A file would count as executable on Windows.
  mkdirSync(join(cwd, 'empty'));
  for (const name of COMMANDS[0].slice(1)) cpSync(testdata(`forms/${name}`), join(cwd, name));
  cpSync(await imageFile(t, { layers: largeLayers(), compress: gzipSync }), join(cwd, 'large.tar'));
  for (const version of ['1', '2'])
    cpSync(await imageFile(t, { layers: await rpmLayers(t, version) }), join(cwd, `rpm-${version}.tar`));
  const expected = [];
  for (const args of COMMANDS) expected.push(await dsc(args, { cwd }));
  t.strictSame(
    expected.map(({ code }) => code),
    [0, 0, 0, 1, 0],
  );

  async function assertSameAsNode(t, start) {
    rmSync(join(cwd, 'dsc.lock'));
    for (const [at, args] of COMMANDS.entries()) {
      const { code, stdout } = await start(args, { cwd, env: { PATH: '/nowhere' } });
      t.strictSame([code, stdout], [expected[at].code, expected[at].stdout], args.join(' '));
    }
  }

  await t.test('Linux x64', (t) =>
    assertSameAsNode(t, (args, options) => run(released('dsc-linux-x64'), args, options)),
  );

  await t.test('Linux arm64', needs('qemu-aarch64'), (t) =>
    assertSameAsNode(t, (args, options) =>
      run(
        findTool('qemu-aarch64'),
        ['-L', '/usr/aarch64-linux-gnu', released('dsc-linux-arm64'), ...args],
        options,
      ),
    ),
  );

  await t.test('Windows x64', needs('wine', 'wineserver'), async (t) => {
    const wine = await startWine(t);
    await assertSameAsNode(t, (args) => wine(released('dsc-win-x64.exe'), args, { cwd }));
  });
});
