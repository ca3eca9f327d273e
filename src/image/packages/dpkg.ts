import { nodeAt } from '../tree/tree.js';
import { fieldOf, linesOf, paragraphsOf, type Manager, type Package } from './manager.js';

const INFO = 'var/lib/dpkg/info';
const STATUS = 'var/lib/dpkg/status';
const GONE = / (not-installed|config-files)$/;

export const dpkg: Manager = {
  name: 'dpkg',
  // Distroless images have a file for each package, and checksums in place of lists.
  record: /^var\/lib\/dpkg\/status(\.d\/[^/]+(?<!\.md5sums))?$/,
  fileList: /^var\/lib\/dpkg\/(info\/[^/]+\.list|status\.d\/[^/]+\.md5sums)$/,
  companions(record, root) {
    if (record !== STATUS) return [`${record}.md5sums`];
    const names = [...(nodeAt(root, INFO)?.children?.keys() ?? [])];
    return names.filter((name) => name.endsWith('.list')).map((name) => `${INFO}/${name}`);
  },
  read: (record) =>
    paragraphsOf(record.content).flatMap((lines): Package[] => {
      const [name, version, architecture] = ['Package', 'Version', 'Architecture'].map((key) =>
        fieldOf(lines, key),
      );
      if (!name || !version || GONE.test(fieldOf(lines, 'Status') ?? '')) return [];
      const paths = (): string[] => {
        if (record.path !== STATUS) {
          const sums = `${record.path}.md5sums`;
          return [record.path, sums, ...linesOf(record.file(sums)).map((line) => line.slice(34))];
        }
        const lists = [`${INFO}/${name}.list`, `${INFO}/${name}:${architecture}.list`];
        return lists.flatMap((list) => [list, ...linesOf(record.file(list))]);
      };
      return [{ key: `${name}:${architecture}`, name, version, paths }];
    }),
  goesWith: (path) => (path.startsWith(`${INFO}/`) ? path.replace(/\.\w+$/, '.list') : undefined),
  shared:
    /^(var\/lib\/dpkg\/(status|status-old|available)|var\/lib\/apt\/extended_states|etc\/ld\.so\.cache)$/,
  pin: (name, version) => `${name}=${version}`,
  fix: (pins) => `# Install from a dated snapshot of the archive, or pin:\nRUN apt-get install -y ${pins}`,
};
