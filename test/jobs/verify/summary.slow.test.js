// The file summary of a large image, without the cost of writing and reading one.
import t from 'tap';
import { IMPLICIT_DIRECTORY } from '../../../dist/lib/image/tree/attributes.js';
import { formatLock } from '../../../dist/lib/jobs/verify/lock/format.js';
import { withSummary } from '../../../dist/lib/jobs/verify/summary/index.js';

const FILE = {
  ...IMPLICIT_DIRECTORY,
  type: 'file',
  mode: 0o4755,
  uid: 65532,
  gid: 65532,
  contentHash: 'a'.repeat(64),
};

const SHAPES = {
  'one directory': (at) => `data/${at}`,
  'a directory for each file': (at) => `data/${at}/a`,
  packages: (at) => `app/node_modules/package-${at % 1500}/lib/${at % 7}/file-${at}.js`,
  'names that need escapes': (at) => `d${at % 40}/${at % 1600}/\xff"\n*${at}`,
};

function imageOf(paths) {
  const folder = () => ({ attributes: IMPLICIT_DIRECTORY, children: new Map(), hash: '' });
  const root = folder();
  for (const path of paths) {
    const names = path.split('/');
    const parent = names
      .slice(0, -1)
      .reduce(({ children }, name) => children.get(name) ?? children.set(name, folder()).get(name), root);
    parent.children.set(names.at(-1), { attributes: FILE });
  }
  return { root, layers: [{ changes: paths.sort().map((path) => ({ path, after: FILE })) }] };
}

t.test('a record of 100,000 files and 1,500 packages stays below 200 kB', async (t) => {
  const npm = Object.fromEntries(Array.from({ length: 1500 }, (_, at) => [`package-${at}`, '10.20.30']));
  for (const [shape, pathOf] of Object.entries(SHAPES)) {
    const paths = [...Array.from({ length: 100_000 }, (_, at) => pathOf(at)), 'srv/main.js'];
    const record = withSummary({}, imageOf(paths), { baseLayers: 0, packages: { npm } }, true);
    const text = formatLock(new Map([['app', { platforms: new Map([['linux/amd64', record]]) }]]));
    t.ok(Buffer.byteLength(text.replaceAll('\n', '\r\n')) <= 200_000, shape);
    t.equal(record.files['/srv/main.js'], '4755 65532:65532 aaaaaaaa', 'a small directory is still listed');
  }
});
