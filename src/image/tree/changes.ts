import type { ByteString } from '../../base/bytes.js';
import { sameAttributes } from './attributes.js';
import type { Directory, Node } from './directory.js';
import { PathExcluder, type Progress } from './exclusions.js';
import type { Change } from './node.js';
import { CURRENT, isStub, LOWER, type View } from './visibility.js';

const SLASH = 0x2f;

function namesToCompare(before: Directory | undefined, after: Directory): Iterable<ByteString> {
  if (before === after) return after.lower?.children.keys() ?? [];
  return before ? new Set([...before.lowerNames(), ...after.children.keys()]) : after.children.keys();
}

function counting(view: View, parent: Directory, name: ByteString, below: Progress): Node | undefined {
  const node = view.child(parent, name);
  return node && !isStub(view, parent, name, node, below) ? node : undefined;
}

/** `name/` stands for what is below `name`, so that whole paths come out in byte order. */
function sortedKeys(before: Directory | undefined, after: Directory): ByteString[] {
  const keys: ByteString[] = [];
  for (const name of namesToCompare(before, after)) {
    keys.push(name);
    if (after.children.get(name)?.children) keys.push(`${name}/`);
  }
  return keys.sort();
}

function collect(
  before: Directory | undefined,
  after: Directory,
  prefix: ByteString,
  progress: Progress,
  changes: Change[],
): void {
  for (const key of sortedKeys(before, after)) {
    const descend = key.charCodeAt(key.length - 1) === SLASH;
    const name = descend ? key.slice(0, -1) : key;
    const below = PathExcluder.enter(progress, name);
    if (!below) continue;
    const old = before && counting(LOWER, before, name, below);
    const now = counting(CURRENT, after, name, below);
    if (descend) {
      if (now?.children) collect(old?.children && old, now, prefix + key, below, changes);
      continue;
    }
    const was = old && LOWER.attributes(old);
    const is = now?.attributes;
    if (was && is ? sameAttributes(was, is) : was === is) continue;
    changes.push({ path: (now && !now.children && now.onlyPath) || prefix + name, before: was, after: is });
  }
}

/** How the layer that was just applied changed the tree, in byte order of the paths. */
export function layerChanges(root: Directory, excluder: PathExcluder): Change[] {
  const changes: Change[] = [];
  collect(root, root, '', excluder.start, changes);
  return changes;
}
