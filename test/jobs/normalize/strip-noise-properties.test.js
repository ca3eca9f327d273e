// Random layers that write, link, replace and remove files in and around a cache.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { EARLY, LATE } from '../../support/nested.js';
import { normalized } from '../../support/normalize.js';
import { dir, file, hardlink, symlink } from '../../support/raw-tar.js';
import { layersFile, readOne } from '../../support/read.js';
import { rawGzip } from '../../support/stamped.js';

const PATHS = [
  'root/.npm/_logs',
  'root/.npm/_logs/a',
  'root/.npm/_logs/a/b',
  'root/.npm/_logs/c',
  'srv',
  'srv/a.gz',
  'srv/b.gz',
];
const STEPS = {
  file: (name, time) => [file(name, rawGzip('text', time))],
  program: (name) => [file(name, 'program', { mode: 0o755 })],
  directory: (name) => [dir(name)],
  shared: (name) => [dir(name, { mode: 0o777 })],
  symlink: (name) => [symlink(name, '/opt')],
  linked: (name, time) => [file('opt/c.gz', rawGzip('text', time)), hardlink(name, 'opt/c.gz')],
  removed: (name) => [file(name.replace(/[^/]+$/, '.wh.$&'))],
};
const step = fc.tuple(fc.constantFrom(...Object.keys(STEPS)), fc.constantFrom(...PATHS));
const parentsOf = (path) => [...path.matchAll(/\//g)].map(({ index }) => dir(path.slice(0, index)));
const layerAt = (steps, time) => [
  dir('opt'),
  ...steps.flatMap(([kind, path]) => [...parentsOf(path), ...STEPS[kind](path, time)]),
];

t.test('builds that agree without noise become the same file, which still agrees with them', async (t) => {
  const layers = fc.array(fc.array(step, { minLength: 1, maxLength: 3 }), { minLength: 2, maxLength: 4 });
  const property = fc.asyncProperty(layers, async (steps) => {
    const sides = [];
    for (const time of [EARLY, LATE]) {
      const input = await layersFile(
        t,
        steps.map((layer) => layerAt(layer, time)),
      );
      const { content } = (await readOne(input, { ignoreNoise: true })).digests;
      const { digest, images } = await normalized(t, input, { stripNoise: true, compression: 'none' });
      assert.equal(images[0].stripped.content, content);
      sides.push({ content, digest });
    }
    assert.equal(sides[0].digest === sides[1].digest, sides[0].content === sides[1].content);
  });
  await t.resolves(fc.assert(property, { seed: 1, numRuns: 15 }));
});
