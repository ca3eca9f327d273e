// Which nodes count: not the excluded ones, and not the stubs that builders leave where they mounted something.
import type { ByteString } from '../../base/bytes.js';
import { IMPLICIT_DIRECTORY, sameAttributes } from './attributes.js';
import type { Directory, Node } from './directory.js';
import { PathExcluder, type Progress } from './exclusions.js';
import type { Attributes } from './node.js';

/** The tree as it is, or as it was before the current layer. */
export interface View {
  attributes(node: Node): Attributes;
  names(directory: Directory): Iterable<ByteString>;
  child(directory: Directory, name: ByteString): Node | undefined;
}

export const CURRENT: View = {
  attributes: (node) => node.attributes,
  names: (directory) => directory.children.keys(),
  child: (directory, name) => directory.children.get(name),
};

export const LOWER: View = {
  attributes: (node) => (node.children && node.lower ? node.lower.attributes : node.attributes),
  names: (directory) => directory.lowerNames(),
  child: (directory, name) => directory.lowerChild(name),
};

const STUB_FILES = new Set(['hosts', 'hostname', 'resolv.conf']);
const MOUNT_POINTS = new Set(['dev', 'proc', 'sys']);
const STUB_PARENTS = new Set(['run', 'etc']);

/** For a child of the root. */
export function isStubWhenEmpty(name: ByteString, attributes: Attributes): boolean {
  if (attributes.type !== 'directory') return false;
  return MOUNT_POINTS.has(name) || (STUB_PARENTS.has(name) && sameAttributes(attributes, IMPLICIT_DIRECTORY));
}

/** `below` is the exclusions' progress below this child. */
export function isStub(
  view: View,
  parent: Directory,
  name: ByteString,
  node: Node,
  below: Progress,
): boolean {
  if (parent.depth > 1) return false;
  const attributes = view.attributes(node);
  if (parent.depth === 1)
    return (
      parent.name === 'etc' && STUB_FILES.has(name) && attributes.type === 'file' && attributes.size === 0
    );
  if (!node.children || !isStubWhenEmpty(name, attributes)) return false;
  for (const childName of view.names(node)) {
    const child = view.child(node, childName);
    const progress = child && PathExcluder.enter(below, childName);
    if (child && progress && !isStub(view, node, childName, child, progress)) return false;
  }
  return true;
}
