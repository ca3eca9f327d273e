import { toByteString } from '../../base/bytes.js';
import { DscError } from '../../base/errors.js';
import { objectOr, parseJson, stringOr } from '../../base/json.js';
import { decodeText } from '../../base/text-file.js';
import type { Manager } from './manager.js';

const MODULES = 'node_modules/';

export const npm: Manager = {
  name: 'npm',
  record: /(^|\/)node_modules\/(@[^/]+\/)?[^/@.][^/]*\/package\.json$/,
  read({ path, content, limits }) {
    try {
      const manifest = objectOr(parseJson(decodeText(content), limits));
      const [name, version] = [manifest.name, manifest.version].map((value) =>
        toByteString(stringOr(value) ?? ''),
      );
      // pnpm has the version in the folder's name.
      const key = path.replace(/\/\.pnpm\/[^/]+\//, '/.pnpm/');
      return name && version ? [{ key, name, version, paths: () => [path] }] : undefined;
    } catch (error) {
      if (error instanceof DscError) return undefined;
      throw error;
    }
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
