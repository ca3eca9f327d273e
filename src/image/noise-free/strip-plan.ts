// What to change in each layer, so that the layers build the noise-free tree.
import type { ByteString } from '../../base/bytes.js';
import type { LayerEntry } from '../../formats/tar/entry.js';
import { cleanPath, splitPath } from '../../formats/tar/path.js';
import type { ImageContent, LayerContent } from '../result.js';
import { WHITEOUT } from '../tree/apply-layer.js';
import type { Change } from '../tree/node.js';
import { NoiseFreeTree } from './noise-free-tree.js';
import { findUsedPaths } from './used-paths.js';
import { withNoise } from './views.js';

export interface LayerStripPlan {
  /** Leftovers, their directories, and the whiteouts of either. A kept hard link may name one of them. */
  drop: Set<LayerEntry>;
  /** Paths that need a new whiteout: a lower layer keeps them, and this one turns them into leftovers. */
  whiteouts: ByteString[];
  /** Directories that need a new entry: a lower layer drops them, and this one needs them without stating them. */
  directories: Change[];
}

/** The path that a whiteout entry removes. */
function whitedOutBy(path: ByteString): ByteString | undefined {
  const [parent, name] = splitPath(path);
  return name.startsWith(WHITEOUT) ? cleanPath(`${parent}/${name.slice(WHITEOUT.length)}`) : undefined;
}

function planLayer(tree: NoiseFreeTree, { entries, changes }: LayerContent): LayerStripPlan {
  const paths = entries.map(({ name }) => cleanPath(name));
  const removed = paths.map(whitedOutBy);
  const removesLeftover = removed.map((path) => path !== undefined && tree.leavesOut(path));
  const counted = tree.addLayer(changes);
  const isDropped = (at: number): boolean =>
    removesLeftover[at]! || tree.leavesOut(removed[at] === undefined ? paths[at]! : splitPath(paths[at]!)[0]);
  const stated = new Set([...paths, ...changes.map(({ path }) => path)]);
  return {
    drop: new Set(entries.filter((_, at) => isDropped(at))),
    whiteouts: counted.filter(({ path, after }) => !after && tree.leavesOut(path)).map(({ path }) => path),
    directories: counted.filter(({ path, after }) => after?.type === 'directory' && !stated.has(path)),
  };
}

/** One plan for each layer. The image may have been read with or without `ignoreNoise`. */
export function stripPlan(image: ImageContent): LayerStripPlan[] {
  const original = withNoise(image);
  const tree = new NoiseFreeTree(findUsedPaths(original), () => undefined);
  return original.layers.map((layer) => planLayer(tree, layer));
}
