import type { ByteString } from '../../base/bytes.js';
import type { LayerEntry } from '../../formats/tar/entry.js';
import type { Attributes, TreeNode } from '../tree/node.js';

/** An image's layers, and which of their files count. */
export interface LayersView {
  layers: readonly (readonly LayerEntry[])[];
  /** The final tree by dsc's rules, with its noise. */
  root: TreeNode;
  exclude: string[];
  /** A node as it counts when noise is ignored: without its time stamp, or undefined for a leftover. */
  withoutNoise?: (path: ByteString, node: Attributes) => Attributes | undefined;
  /** Whether nothing counts at this path when noise is ignored. */
  isLeftoverPath?: (path: ByteString) => boolean;
}
