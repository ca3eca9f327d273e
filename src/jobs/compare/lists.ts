import type { ByteString } from '../../base/bytes.js';
import type { Change } from '../../image/tree/node.js';

export function append<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  if (!lists.get(key)?.push(item)) lists.set(key, [item]);
}

/** How many items pass a test that is true for the start of the list and false for the rest. */
export function partitionPoint<Item>(list: readonly Item[], passes: (item: Item) => boolean): number {
  let [low, high] = [0, list.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (passes(list[middle]!)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The first of the sorted changes whose path is not before `path`. */
export function changeFrom(changes: readonly Change[], path: ByteString): Change | undefined {
  return changes[partitionPoint(changes, (change) => change.path < path)];
}
