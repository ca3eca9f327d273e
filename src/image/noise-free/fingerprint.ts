// The fingerprint's parts about files, without noise (SPEC.md, "The fingerprint").
import type { ByteString } from '../../base/bytes.js';
import { ancestorsOf, splitPath } from '../../formats/tar/path.js';
import { leftoverAt, leftoverOf } from '../../noise/leftovers.js';
import { withFileParts } from '../fingerprint/index.js';
import type { Fingerprint } from '../fingerprint/parts.js';
import type { ImageContent } from '../result.js';
import { IMPLICIT_DIRECTORY } from '../tree/attributes.js';
import type { Attributes, TreeNode } from '../tree/node.js';
import { nodeAt } from '../tree/tree.js';
import { isLeftoverDirectory } from './leftover-directory.js';
import type { StampFinder } from './noise-free-tree.js';
import type { UsedPaths } from './used-paths.js';

interface NoiseFreeView {
  root: TreeNode;
  used: UsedPaths;
  findStamp: StampFinder;
}

export function fingerprintWithoutNoise(
  image: ImageContent,
  exclude: string[],
  { root, used, findStamp }: NoiseFreeView,
): Fingerprint {
  const counts = (path: ByteString): boolean =>
    nodeAt(root, path) !== undefined ||
    used.hasFile(path) ||
    used.isVolume(path) ||
    [...ancestorsOf(path), path].some((one) => used.hasDirectory(one));
  const isLeftover = (path: ByteString, node: Attributes): boolean =>
    node.type === 'directory'
      ? isLeftoverDirectory(
          path,
          node,
          nodeAt(image.root, splitPath(path)[0])?.attributes ?? IMPLICIT_DIRECTORY,
        )
      : leftoverOf(path, node) !== undefined;
  const withoutNoise = (path: ByteString, node: Attributes): Attributes | undefined => {
    if (isLeftover(path, node) && !counts(path)) return undefined;
    const stamp = node.type === 'file' ? findStamp(path, node) : undefined;
    return stamp ? { ...node, size: stamp.size, contentHash: stamp.hash } : node;
  };
  const isLeftoverPath = (path: ByteString): boolean =>
    Boolean(leftoverAt(path, 'file') ?? leftoverAt(path, 'directory')) && !counts(path);
  const layers = image.layers.map(({ entries }) => entries);
  const view = { layers, root: image.root, exclude, withoutNoise, isLeftoverPath };
  return withFileParts(image.fingerprint, image.survey, view);
}
