import type { Limits } from '../../base/limits.js';
import type { LayerEntry } from '../../formats/tar/entry.js';
import { applyLayer, emptyTree, type TreeState } from './apply-layer.js';
import { layerChanges } from './changes.js';
import { directoryHash } from './digests.js';
import { Journal, type Directory } from './directory.js';
import { PathExcluder, type Progress } from './exclusions.js';
import type { Change, TreeNode } from './node.js';
import type { ContentStep } from '../result.js';
import { Steps } from './steps.js';
import { CURRENT, isStub } from './visibility.js';

export interface BuiltTree {
  root: TreeNode;
  rootHash: string;
  /** Of each layer. */
  changes: Change[][];
  steps: ContentStep[];
  warnings: string[];
}

/** Removes what does not count, and gives each directory its Merkle hash. */
function hashDirectory(directory: Directory, progress: Progress): string {
  directory.children.forEach((node, name) => {
    const below = PathExcluder.enter(progress, name);
    if (!below || isStub(CURRENT, directory, name, node, below)) directory.children.delete(name);
    else if (node.children) hashDirectory(node, below);
  });
  return (directory.hash = directoryHash(directory.children));
}

/** Stacks the layers of one image, lowest first. */
export class TreeBuilder {
  readonly #state: TreeState;
  readonly #excluder: PathExcluder;
  readonly #changes: Change[][] = [];
  readonly #steps = new Steps();

  constructor(exclude: string[], limits: Limits) {
    this.#state = emptyTree(limits);
    this.#excluder = new PathExcluder(exclude);
  }

  add(entries: readonly LayerEntry[]): void {
    const journal = new Journal(this.#changes.length);
    applyLayer(this.#state, journal, entries);
    const changes = layerChanges(this.#state.root, this.#excluder);
    journal.commit();
    this.#changes.push(changes);
    this.#steps.add(journal.layer, changes);
  }

  finish(): BuiltTree {
    const { root } = this.#state;
    const rootHash = hashDirectory(root, this.#excluder.start);
    const { warnings } = this.#excluder;
    return { root, rootHash, changes: this.#changes, steps: this.#steps.finish(), warnings };
  }
}
