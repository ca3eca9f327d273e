// V8 takes the command's compiled code only under the flags that it was saved with, and says nothing otherwise.
import { cpSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import t from 'tap';
import { must, scratch } from '../support/dsc.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
/** Makes every job last long enough for the command to tune V8. */
const TIMERS_AT_ONCE = `globalThis.setTimeout = (callback) => (callback(), { unref() {} });`;
const REJECTED = `
  import { loadCommand } from './dist/lib/cli/load.js';
  console.log(loadCommand().script.cachedDataRejected);`;

t.test('the saved code is used, also if it was made on a slow machine', async (t) => {
  const cwd = scratch(t);
  for (const path of ['dist/cli', 'dist/lib/cli/load.js', 'scripts/code-cache.js', 'package.json'])
    cpSync(join(ROOT, path), join(cwd, path), { recursive: true });
  for (const name of ['node_modules', 'testdata']) symlinkSync(join(ROOT, name), join(cwd, name));
  writeFileSync(join(cwd, 'slow.cjs'), TIMERS_AT_ONCE);

  await must(process.execPath, ['--require', './slow.cjs', 'scripts/code-cache.js'], { cwd });
  const { stdout } = await must(process.execPath, ['--input-type=module', '-e', REJECTED], { cwd });
  t.equal(stdout, 'false\n');
});
