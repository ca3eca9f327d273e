// An image as `--ignore-noise` sees it: without leftovers, and without the time stamps inside its files.
import type { Limits } from '../../base/limits.js';
import { stampAt } from '../../noise/stamps/index.js';
import type { ImageContent } from '../result.js';
import { treeDigests } from '../tree/digests.js';
import { NOISE_SET, type Exclusions } from '../tree/levels.js';
import { Steps } from '../tree/steps.js';
import { fingerprintWithoutNoise } from './fingerprint.js';
import { NoiseFreeTree, type StampFinder } from './noise-free-tree.js';
import { findUsedPaths } from './used-paths.js';

/**
 * SPEC.md, "Ignoring noise". `image` was read with `exclusions`. Its stamps come from the scan, unless
 * `findStamp` knows them in another way.
 */
export function withoutNoise(
  image: ImageContent,
  exclusions: Required<Exclusions>,
  limits: Limits,
  findStamp: StampFinder = stampAt,
): ImageContent {
  const used = findUsedPaths(image, limits);
  const tree = new NoiseFreeTree(used, findStamp);
  const layers = image.layers.map((layer) => ({ ...layer, changes: tree.addLayer(layer.changes) }));
  const stepList = new Steps();
  layers.forEach(({ changes }, at) => stepList.add(at, changes));
  const steps = stepList.finish();
  const root = tree.finish(image.root);
  const stepHashes = steps.map(({ hash }) => hash);
  return {
    ...image,
    layers,
    steps,
    root,
    digests: {
      ...image.digests,
      ...treeDigests(image.configHash, root.hash!, stepHashes, exclusions, NOISE_SET),
    },
    fingerprint: fingerprintWithoutNoise(image, exclusions.exclude, { root, used, findStamp }),
    noise: { original: image, ignored: tree.tally.result() },
  };
}
