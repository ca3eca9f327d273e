// Windows programs under Wine, in a prefix that goes away with the test.
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { run } from './dsc.js';

/** Wine shows this machine's files on drive Z. */
export const windowsPath = (path) => `Z:${path.replaceAll('/', '\\')}`;

/** Returns a function like `run` for Windows programs. */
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
    const logs = ['out', 'err'].map((name) => join(folder, `${runs++}.${name}`));
    const outputs = logs.map((log) => openSync(log, 'w'));
    const stdio = ['ignore', ...outputs];
    const { code } = await run('wine', [program, ...args], { env: { ...settings, ...env }, cwd, stdio });
    for (const output of outputs) closeSync(output);
    const [stdout, stderr] = logs.map((log) => readFileSync(log, 'utf8'));
    return { code, stdout, stderr };
  };
  await wine('winecfg', ['-v', 'win10']);
  return wine;
}
