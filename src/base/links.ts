import type { ByteString } from './bytes.js';

const MOST_LINKS = 255;

/** How to walk one kind of tree: an image's files, a build context or the members of an archive. */
export interface LinkedTree<Node> {
  child: (directory: Node, name: ByteString) => Node | undefined;
  /** Undefined for a node that is not a symbolic link. */
  target: (node: Node) => ByteString | undefined;
  /** Called before a link is followed. False stops the walk, which then has no result. */
  follow?: (path: ByteString, link: Node) => boolean;
}

export interface Resolved<Node> {
  /** Where the path leads once every link is followed. */
  components: ByteString[];
  /** Absent if nothing is there. */
  node?: Node;
  /** The links that were followed, in order. */
  links: Node[];
}

/** Follows a path as if `root` were the root of the file system, so no link leads out. Undefined for a loop. */
export function followLinks<Node>(
  root: Node,
  path: readonly ByteString[],
  tree: LinkedTree<Node>,
): Resolved<Node> | undefined {
  const pending = path.toReversed();
  const components: ByteString[] = [];
  const nodes: (Node | undefined)[] = [root];
  const links: Node[] = [];
  const keep = (count: number): void => {
    components.length = count;
    nodes.length = count + 1;
  };
  for (let name = pending.pop(); name !== undefined; name = pending.pop()) {
    if (name === '..') keep(Math.max(0, components.length - 1));
    if (name === '..' || name === '.' || name === '') continue;
    const parent = nodes.at(-1);
    const node = parent === undefined ? undefined : tree.child(parent, name);
    const target = node === undefined ? undefined : tree.target(node);
    if (node === undefined || target === undefined) {
      components.push(name);
      nodes.push(node);
      continue;
    }
    if (links.push(node) > MOST_LINKS) return undefined;
    if (tree.follow?.([...components, name].join('/'), node) === false) return undefined;
    if (target.startsWith('/')) keep(0);
    for (const part of target.split('/').reverse()) pending.push(part);
  }
  return { components, node: nodes.at(-1), links };
}
