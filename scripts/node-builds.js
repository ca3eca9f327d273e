// Official Node binaries, from the npm packages that carry them. Each is fetched once.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The Node inside the executables. Node 24 does not start under Wine 8, so it could not be tested for Windows. */
export const PACKAGED_NODE = '22.24.0';

const CACHE = fileURLToPath(new URL('../node_modules/.cache/node-builds', import.meta.url));

/** The path of Node for a target such as `linux-arm64` or `win-x64`. Its licence is `../LICENSE` from its folder. */
export function nodeBuild(target, version = PACKAGED_NODE) {
  const folder = join(CACHE, `${target}-${version}`);
  if (!existsSync(folder)) {
    mkdirSync(CACHE, { recursive: true });
    const cwd = mkdtempSync(join(CACHE, 'download-'));
    try {
      const pack = ['pack', '--silent', '--prefer-offline', `node-${target}@${version}`];
      const archive = execFileSync('npm', pack, { cwd, encoding: 'utf8' }).trim();
      execFileSync('tar', ['-xzf', archive], { cwd });
      if (!existsSync(folder)) renameSync(join(cwd, 'package'), folder);
    } finally {
      rmSync(cwd, { recursive: true, force: true });
    }
  }
  return join(folder, 'bin', target.startsWith('win-') ? 'node.exe' : 'node');
}
