import type { ByteString } from '../bytes.js';
import { DscError } from '../errors.js';
import { followLinks as follow, type LinkedTree, type Resolved } from '../links.js';

/** The components of a path from a root that `..` cannot leave. */
export function componentsOf(path: ByteString): ByteString[] {
  const components: ByteString[] = [];
  for (const name of path.split('/')) {
    if (name === '..') components.pop();
    else if (name !== '' && name !== '.') components.push(name);
  }
  return components;
}

export type { Resolved };

/** As `followLinks` of ../links.ts, but a loop is an error of the build context. */
export function followLinks<Node>(
  root: Node,
  path: readonly ByteString[],
  child: LinkedTree<Node>['child'],
  target: LinkedTree<Node>['target'],
): Resolved<Node> {
  const resolved = follow(root, path, { child, target });
  if (!resolved)
    throw new DscError('bad-source', 'its symbolic links form a loop', 'Fix or remove the link.');
  return resolved;
}
