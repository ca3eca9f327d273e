import type { ByteString } from '../bytes.js';
import { DscError } from '../errors.js';

const MOST_LINKS = 255;

/** The components of a path from a root that `..` cannot leave. */
export function componentsOf(path: ByteString): ByteString[] {
  const components: ByteString[] = [];
  for (const name of path.split('/')) {
    if (name === '..') components.pop();
    else if (name !== '' && name !== '.') components.push(name);
  }
  return components;
}

export interface Resolved<Node> {
  /** Where the path leads once every link is followed. */
  components: ByteString[];
  /** Absent if nothing is there. */
  node?: Node;
  links: Node[];
}

/** Follows a path as if `root` were the root of the file system, so that no link leads out of it. */
export function followLinks<Node>(
  root: Node,
  path: readonly ByteString[],
  childOf: (parent: Node, name: ByteString) => Node | undefined,
  targetOf: (node: Node) => ByteString | undefined,
): Resolved<Node> {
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
    const node = parent === undefined ? undefined : childOf(parent, name);
    const target = node === undefined ? undefined : targetOf(node);
    if (target === undefined) {
      components.push(name);
      nodes.push(node);
      continue;
    }
    if (links.push(node!) > MOST_LINKS) {
      throw new DscError('bad-source', 'its symbolic links form a loop', 'Mend or remove the link.');
    }
    if (target.startsWith('/')) keep(0);
    for (const part of target.split('/').reverse()) pending.push(part);
  }
  return { components, node: nodes.at(-1), links };
}
