import { splitPath } from '../../formats/tar/path.js';
import { fieldOf, linesOf, paragraphsOf, type Manager } from './manager.js';

/** The first column of a line of CSV. */
function pathIn(line: string): string {
  return line.startsWith('"')
    ? line.slice(1, line.lastIndexOf('"')).replaceAll('""', '"')
    : line.split(',', 1)[0]!;
}

const isWheel = (record: string): boolean => record.endsWith('/METADATA');
const listOf = (record: string): string =>
  `${splitPath(record)[0]}/${isWheel(record) ? 'RECORD' : 'installed-files.txt'}`;

export const python: Manager = {
  name: 'python',
  record: /\.(dist-info\/METADATA|egg-info\/PKG-INFO)$/,
  fileList: /\.(dist-info\/RECORD|egg-info\/installed-files\.txt)$/,
  companions: (record) => [listOf(record)],
  read(record) {
    const [head = []] = paragraphsOf(record.content);
    const [name, version] = [fieldOf(head, 'Name'), fieldOf(head, 'Version')];
    if (!name || !version) return undefined;
    const [folder] = splitPath(record.path);
    const [site] = splitPath(folder);
    const paths = (): string[] => {
      const lines = linesOf(record.file(listOf(record.path))).filter(Boolean);
      const listed = lines.map((line) => (isWheel(record.path) ? pathIn(line) : line));
      const base = isWheel(record.path) ? site : folder;
      return [record.path, ...listed.map((path) => (path.startsWith('/') ? path : `${base}/${path}`))];
    };
    return [{ key: `${site}/${name.toLowerCase().replace(/[-_.]+/g, '-')}`, name, version, paths }];
  },
  goesWith(path) {
    const info = /\.(dist|egg)-info\//.exec(path);
    if (info)
      return path.slice(0, info.index + info[0].length) + (info[1] === 'dist' ? 'METADATA' : 'PKG-INFO');
    const source = path.replace(/__pycache__\/([^/.]+)\.[^/]{1,40}\.pyc$/, '$1.py');
    return source === path ? undefined : source;
  },
  pin: (name, version) => `${name}==${version}`,
  fix: (pins) => `# Install from a lock file, or pin:\nRUN pip install ${pins}`,
};
