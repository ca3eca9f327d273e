// Windows programs under Wine, in a prefix that goes away with the test.
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { run } from './dsc.js';

/** Wine shows this machine's files on drive Z. */
export const windowsPath = (path) => `Z:${path.replaceAll('/', '\\')}`;

/** Returns a function like `run` for Windows programs, with standard error in `stdout` too. */
export async function startWine(t) {
  const folder = mkdtempSync(join(tmpdir(), 'dsc-wine-'));
  const settings = {
    WINEPREFIX: join(folder, 'prefix'),
    WINEDEBUG: '-all',
    WINEDLLOVERRIDES: 'mscoree,mshtml=',
    LC_ALL: 'C.UTF-8',
  };
  t.teardown(async () => {
    await run('wineserver', ['--kill'], { env: settings });
    await run('wineserver', ['--wait'], { env: settings });
    rmSync(folder, { recursive: true, force: true });
  });
  let runs = 0;
  // Node for Windows cannot use a Unix pipe as a standard stream.
  const wine = async (program, args, { env, cwd } = {}) => {
    const log = join(folder, `output-${runs++}`);
    const output = openSync(log, 'w');
    const stdio = ['ignore', output, output];
    const { code } = await run('wine', [program, ...args], { env: { ...settings, ...env }, cwd, stdio });
    closeSync(output);
    return { code, stdout: readFileSync(log, 'utf8') };
  };
  await wine('winecfg', ['-v', 'win10']);
  return wine;
}
