// This folder is `--strip-noise`. Its plan takes the items of an ordinary plan, leaves out the leftovers, and plans
// the result again. The second planner sees stamped files by their hash without times, so a file that a layer
// writes again with only another time is left out, as it is in a build where that time happened to be the same.
import type { ByteString } from '../../../base/bytes.js';
import type { Limits } from '../../../base/limits.js';
import type { LayerEntry } from '../../../formats/tar/entry.js';
import { splitPath } from '../../../formats/tar/path.js';
import type { ImageContent } from '../../../image/result.js';
import { WHITEOUT } from '../../../image/tree/whiteouts.js';
import { entryFor, IMPLICIT_DIRECTORY } from '../../../image/tree/attributes.js';
import type { Attributes, Change } from '../../../image/tree/node.js';
import { leftoverAt } from '../../../noise/leftovers.js';
import { stampRuleFor } from '../../../noise/stamps/index.js';
import type { StampRule } from '../../../noise/stamps/types.js';
import { inLayerOrder, Planner, type Item } from '../plan.js';
import type { StripLog } from './log.js';

/** The second planner hands back the very attributes that it was given, so these two fields travel with them. */
interface Tagged extends Attributes {
  original: Attributes;
  rule?: StampRule;
}

export interface StripItem extends Item {
  /** For a file whose times are to be replaced: its rule, and all its names. */
  stamped?: { rule: StampRule; paths: ByteString[] };
}

function whiteoutFor(path: ByteString): LayerEntry {
  const [parent, name] = splitPath(path);
  return entryFor(`${parent}/${WHITEOUT}${name}`, { ...IMPLICIT_DIRECTORY, type: 'file' });
}

/** In the places of leftovers, `counted` decides: it is how the layer changes the tree without noise. */
function withoutLeftovers(items: Item[], counted: readonly Change[], log: StripLog): Item[] {
  const changes = new Map(counted.map((change) => [change.path, change]));
  const kept = items.filter(({ path, attributes }) => {
    const type = attributes?.type;
    const leftover = (type === 'file' || type === 'directory') && leftoverAt(path, type);
    if (leftover && !changes.get(path)?.after) {
      if (type === 'file') log.removed.add(path, leftover.id, attributes!.size);
      return false;
    }
    changes.delete(path);
    return true;
  });
  // A directory of a cache comes and goes with the last file in it that counts.
  const others = [...changes.values()].map(({ path, after }) => ({ path, attributes: after }));
  return inLayerOrder([...kept, ...others]);
}

/** The names of each file, by the name that had its content in the first plan. */
function namesOfFiles(items: Item[]): Map<ByteString, ByteString[]> {
  const names = new Map<ByteString, ByteString[]>();
  for (const { path, sameAs = path, attributes } of items) {
    if (attributes && attributes.type !== 'directory' && !names.get(sameAs)?.push(path))
      names.set(sameAs, [path]);
  }
  return names;
}

/** A file is rewritten only if all its names have the rule that the scan applied to it. */
function tagged(original: Attributes, paths: ByteString[]): Tagged {
  const { type, size, name = '', stamp } = original as Attributes & Partial<Pick<LayerEntry, 'name'>>;
  const rule = type === 'file' && size > 0 ? stampRuleFor(name) : undefined;
  if (!rule || paths.some((path) => stampRuleFor(path)?.id !== rule.id)) return { ...original, original };
  return { ...original, original, rule, ...(stamp && { size: stamp.size, contentHash: stamp.hash }) };
}

function entriesOf(items: Item[]): LayerEntry[] {
  const names = namesOfFiles(items);
  return items.map(({ path, sameAs = path, attributes }): LayerEntry => {
    if (!attributes) return whiteoutFor(path);
    const paths = names.get(sameAs) ?? [path];
    if (paths[0] === path) return entryFor(path, tagged(attributes, paths));
    return { ...entryFor(path, attributes), type: 'hardlink', linkTarget: paths[0]! };
  });
}

function untagged(items: Item[]): StripItem[] {
  const names = namesOfFiles(items);
  return items.map((item) => {
    const { original, rule } = (item.attributes ?? {}) as Partial<Tagged>;
    const stamped = rule && item.sameAs === undefined ? { rule, paths: names.get(item.path)! } : undefined;
    return { ...item, attributes: original ?? item.attributes, stamped };
  });
}

export interface StripPlan {
  /** The items of each layer. Those of a base that is kept are not to be written. */
  layers: StripItem[][];
  /** The input's final tree, with the time of the last entry for each file. */
  input: Planner['root'];
}

/** `image` was read with `ignoreNoise`. Its first `baseLayers` layers keep their leftovers. */
export function planWithoutNoise(
  image: ImageContent,
  baseLayers: number,
  limits: Limits,
  log: StripLog,
): StripPlan {
  const [first, second] = [new Planner(limits), new Planner(limits)];
  const layers = image.layers.map(({ entries, changes }, at) => {
    const items = first.next(entries);
    return untagged(second.next(entriesOf(at < baseLayers ? items : withoutLeftovers(items, changes, log))));
  });
  return { layers, input: first.root };
}
