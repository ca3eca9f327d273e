import { objectOr } from '../../base/json.js';
import { bytesOf, jsonOf, type Manager } from './manager.js';

const MODULES = 'node_modules/';

export const npm: Manager = {
  name: 'npm',
  record: /(^|\/)node_modules\/(@[^/]+\/)?[^/@.][^/]*\/package\.json$/,
  read({ path, content }) {
    const manifest = objectOr(jsonOf(content));
    const [name, version] = [bytesOf(manifest.name), bytesOf(manifest.version)];
    // pnpm has the version in the folder's name.
    const key = path.replace(/\/\.pnpm\/[^/]+\//, '/.pnpm/');
    return name && version ? [{ key, name, version, paths: () => [path] }] : undefined;
  },
  goesWith(path) {
    const start = path.lastIndexOf(MODULES) + MODULES.length;
    const name = start >= MODULES.length ? /^(@[^/]+\/)?[^/]+/.exec(path.slice(start))?.[0] : undefined;
    return name && `${path.slice(0, start)}${name}/package.json`;
  },
  shared: /(^|\/)(\.?package-lock\.json|node_modules\/(\.yarn-integrity|\.pnpm\/lock\.yaml))$/,
  pin: (name, version) => `${name}@${version}`,
  fix: () => '# Commit the lock file, and install from it:\nRUN npm ci',
};
