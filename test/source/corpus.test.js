// Dockerfiles and ignore files with the files that BuildKit (Docker 26.1) really read.
import { readFileSync } from 'node:fs';
import t from 'tap';
import { testdata } from '../support/dsc.js';
import { pathsOf, sourceOf } from '../support/source.js';

const { files, links, cases } = JSON.parse(readFileSync(testdata('source-cases.json'), 'utf8'));
const tree = Object.fromEntries([
  ...files.map((path) => [path, path]),
  ...Object.entries(links).map(([path, link]) => [path, { link }]),
]);
const KEYS = { '-f': 'dockerfile', '--platform': 'platform', '--target': 'target' };

for (const { name, write, args, inputs } of cases) {
  const [flag, value] = args;
  const recipe =
    flag === '--build-arg'
      ? { buildArgs: Object.fromEntries([value.split('=')]) }
      : flag && { [KEYS[flag]]: value };
  await t.test(name, async (t) => {
    const read = pathsOf(await sourceOf(t, { ...tree, ...write }, recipe));
    t.same(read.filter((path) => files.includes(path)).sort(), inputs.toSorted());
  });
}
