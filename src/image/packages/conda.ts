import { arrayOr, objectOr } from '../../base/json.js';
import { bytesOf, jsonOf, type Manager } from './manager.js';

export const conda: Manager = {
  name: 'conda',
  record: /(^|\/)conda-meta\/[^/]+\.json$/,
  read({ path, content }) {
    const record = objectOr(jsonOf(content));
    const [name, release, build] = [record.name, record.version, record.build].map(bytesOf);
    if (!name || !release) return undefined;
    const prefix = path.slice(0, path.lastIndexOf('conda-meta/'));
    // Only the names are kept. The rest of a record is large.
    const files = arrayOr(record.files);
    const paths = (): string[] => [path, ...files.map((file) => prefix + bytesOf(file))];
    return [{ key: prefix + name, name, version: build ? `${release}=${build}` : release, paths }];
  },
  shared: /(^|\/)conda-meta\/history$/,
  pin: (name, version) => `${name}=${version}`,
  fix: (pins) => `# Install from a lock file (conda list --explicit), or pin:\nRUN conda install -y ${pins}`,
};
