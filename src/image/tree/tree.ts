// Looking things up in a tree.
import type { ByteString } from '../../base/bytes.js';
import { followLinks as followAnyLinks, type LinkedTree } from '../../base/links.js';
import type { TreeNode } from './node.js';

export { sameAttributes } from './attributes.js';

/** The node at a path, following no links. */
export function nodeAt(root: TreeNode, path: ByteString): TreeNode | undefined {
  let node: TreeNode | undefined = root;
  for (const name of path.split('/')) if (name) node = node?.children?.get(name);
  return node;
}

/** Every node below `root`, each directory before its children, and those in byte order. */
export function* walkTree(root: TreeNode, prefix: ByteString = ''): Generator<[ByteString, TreeNode]> {
  const pending: [ByteString, TreeNode][] = [[prefix.replace(/\/$/, ''), root]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [path, node] = next;
    if (node !== root) yield next;
    for (const name of [...(node.children?.keys() ?? [])].sort().reverse()) {
      pending.push([path ? `${path}/${name}` : name, node.children!.get(name)!]);
    }
  }
}

const linkTargetOf = ({ attributes }: TreeNode): ByteString | undefined =>
  attributes.type === 'symlink' ? attributes.linkTarget : undefined;

/** The components of the path that `path` leads to in an image's tree. Undefined for a loop. */
export function followLinks<Node extends TreeNode>(
  root: Node,
  path: ByteString,
  { child, follow }: Omit<LinkedTree<Node>, 'target'>,
): ByteString[] | undefined {
  return followAnyLinks(root, path.split('/'), { child, follow, target: linkTargetOf })?.components;
}

/** Where a path leads once every link in it is followed. It need not exist. Undefined for a loop. */
export function resolvePath(root: TreeNode, path: ByteString): ByteString | undefined {
  return followLinks(root, path, { child: (directory, name) => directory.children?.get(name) })?.join('/');
}
