import { arrayOr, objectOr } from '../../base/json.js';
import { bytesOf, jsonOf, type Manager, type Package } from './manager.js';

const RECORD = 'composer/installed.json';

export const composer: Manager = {
  name: 'composer',
  record: /(^|\/)vendor\/composer\/installed\.json$/,
  read({ path, content }) {
    const document = jsonOf(content);
    // Composer 1 writes only the list.
    const list = Array.isArray(document) ? document : objectOr(document).packages;
    if (!Array.isArray(list)) return undefined;
    const vendor = path.slice(0, -RECORD.length);
    return arrayOr(list)
      .map(objectOr)
      .flatMap((one): Package[] => {
        const [name, release] = [bytesOf(one.name), bytesOf(one.version)];
        if (!name || !release) return [];
        // A branch keeps its name while its commit changes.
        const commit = /^dev-|-dev$/.test(release) && bytesOf(objectOr(one.source ?? one.dist).reference);
        const version = commit ? `${release}#${commit.slice(0, 12)}` : release;
        return [{ key: vendor + name, name, version, paths: () => [vendor + name] }];
      });
  },
  goesWith: (path) => /^(?:[^/]+\/)*?vendor\/[^/]+\/[^/]+/.exec(path)?.[0],
  shared: /(^|\/)(composer\.lock|vendor\/(autoload\.php|composer\/[^/]+\.(php|json)))$/,
  pin: (name, version) => `${name}:${version}`,
  fix: () => '# Commit composer.lock, and install from it:\nRUN composer install',
};
