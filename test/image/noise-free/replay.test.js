import fc from 'fast-check';
import t from 'tap';
import { NoiseFreeTree } from '../../../dist/lib/image/noise-free/noise-free-tree.js';
import { UsedPaths } from '../../../dist/lib/image/noise-free/used-paths.js';
import { IMPLICIT_DIRECTORY } from '../../../dist/lib/image/tree/attributes.js';
import { directoryHash } from '../../../dist/lib/image/tree/digests.js';
import { limits } from '../../support/read.js';

// A tree is a Map from paths to attributes. In it, all below `tmp/node-compile-cache` may be a leftover.
const CACHE = 'tmp/node-compile-cache';
const PATHS = [
  'tmp',
  'tmp/a',
  CACHE,
  ...['a', 'a.b', 'a/a', 'a/b', 'a/a/a', 'b'].map((path) => `${CACHE}/${path}`),
];
const parentOf = (path) => path.replace(/\/?[^/]*$/, '');
const directory = (mode, uid) => ({ ...IMPLICIT_DIRECTORY, mode, uid });
const file = (mode, contentHash) => ({ ...IMPLICIT_DIRECTORY, type: 'file', mode, contentHash });
const NODES = [
  ...Array(6).fill(directory(0o755, 0)),
  directory(0o777, 0),
  directory(0o755, 7),
  file(0o644, '1'),
  file(0o644, '2'),
  file(0o755, '1'),
  undefined,
];

function treeOf(nodes) {
  const tree = new Map();
  for (const [at, path] of PATHS.entries())
    if (nodes[at] && (path === 'tmp' || tree.get(parentOf(path))?.type === 'directory'))
      tree.set(path, nodes[at]);
  return tree;
}

/** SPEC.md's definition, applied to a whole tree at once. */
function withoutLeftovers(tree) {
  const rest = new Map(tree);
  for (const [path, { type, mode, uid }] of [...tree].reverse()) {
    const parent = tree.get(parentOf(path));
    const isEmpty = ![...rest.keys()].some((other) => parentOf(other) === path);
    const isLeftover =
      type === 'file'
        ? path.startsWith(`${CACHE}/`) && mode === 0o644
        : path.startsWith(CACHE) && isEmpty && uid === parent.uid && mode <= parent.mode;
    if (isLeftover) rest.delete(path);
  }
  return rest;
}

function nodeOf(tree, path = '') {
  const attributes = tree.get(path) ?? IMPLICIT_DIRECTORY;
  if (attributes.type !== 'directory') return { attributes };
  const below = [...tree.keys()].filter((other) => parentOf(other) === path);
  const children = new Map(below.map((other) => [other.split('/').at(-1), nodeOf(tree, other)]));
  return { attributes, children, hash: directoryHash(children) };
}

function changesBetween(before, after) {
  const isListed = (path) => path === 'tmp' || after.get(parentOf(path))?.type === 'directory';
  return PATHS.toSorted()
    .filter((path) => before.get(path) !== after.get(path) && isListed(path))
    .map((path) => ({ path, before: before.get(path), after: after.get(path) }));
}

t.test('replaying changes gives the trees of the definition, layer by layer', async (t) => {
  const nodes = fc.array(fc.constantFrom(...NODES), { minLength: PATHS.length, maxLength: PATHS.length });
  let withLeftovers = 0;
  const property = fc.property(fc.array(nodes.map(treeOf), { minLength: 1, maxLength: 5 }), (trees) => {
    const replay = new NoiseFreeTree(
      new UsedPaths({ attributes: IMPLICIT_DIRECTORY }, limits),
      () => undefined,
    );
    const counted = trees.map(withoutLeftovers);
    withLeftovers += Number(counted.at(-1).size < trees.at(-1).size);
    const sameChanges = trees.every(
      (tree, at) =>
        JSON.stringify(replay.addLayer(changesBetween(trees[at - 1] ?? new Map(), tree))) ===
        JSON.stringify(changesBetween(counted[at - 1] ?? new Map(), counted[at])),
    );
    return sameChanges && replay.finish(nodeOf(trees.at(-1))).hash === nodeOf(counted.at(-1)).hash;
  });
  t.doesNotThrow(() => fc.assert(property, { seed: 12, numRuns: 1000 }));
  t.ok(withLeftovers > 200, 'and many of them had leftovers');
});
