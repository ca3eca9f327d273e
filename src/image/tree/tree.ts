// Looking things up in a tree.
import type { ByteString } from '../../base/bytes.js';
import type { TreeNode } from './node.js';

export { sameAttributes } from './attributes.js';

const MOST_LINKS = 255;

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

export interface LookUp<Node> {
  child: (directory: Node, name: ByteString) => Node | undefined;
  /** Told of each link before it is followed. False stops there, with no result. */
  follow?: (path: ByteString, link: Node) => boolean;
}

/** The names on the way to where a path leads. Links stay inside the root. Undefined for a loop. */
export function followLinks<Node extends TreeNode>(
  root: Node,
  path: ByteString,
  { child, follow }: LookUp<Node>,
): ByteString[] | undefined {
  const names: ByteString[] = [];
  const nodes: (Node | undefined)[] = [root];
  const rest = path.split('/').reverse();
  for (let links = 0, name = rest.pop(); name !== undefined; name = rest.pop()) {
    if (name === '..' && names.pop() !== undefined) nodes.pop();
    if (name === '' || name === '.' || name === '..') continue;
    const directory = nodes.at(-1);
    const node = directory && child(directory, name);
    if (node?.attributes.type !== 'symlink') {
      names.push(name);
      nodes.push(node);
      continue;
    }
    if (++links > MOST_LINKS || follow?.([...names, name].join('/'), node) === false) return undefined;
    const target = node.attributes.linkTarget;
    if (target.startsWith('/')) [names.length, nodes.length] = [0, 1];
    for (const part of target.split('/').reverse()) rest.push(part);
  }
  return names;
}

/** Where a path leads once every link in it is followed. It need not exist. Undefined for a loop. */
export function resolvePath(root: TreeNode, path: ByteString): ByteString | undefined {
  return followLinks(root, path, { child: (directory, name) => directory.children?.get(name) })?.join('/');
}
