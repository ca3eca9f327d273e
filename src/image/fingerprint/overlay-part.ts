// The `overlay` part: how the files that overlay storage shows differ from dsc's final tree.
import type { ByteString } from '../../base/bytes.js';
import { isDscError } from '../../base/errors.js';
import { resolveLimits } from '../../base/limits.js';
import type { FieldHash } from '../../base/hash.js';
import type { LayerEntry } from '../../formats/tar/entry.js';
import { cleanPath } from '../../formats/tar/path.js';
import { addNode, entryFor, IMPLICIT_DIRECTORY, sameAttributes } from '../tree/attributes.js';
import type { Attributes, TreeNode } from '../tree/node.js';
import { TreeBuilder } from '../tree/tree-builder.js';
import { OPAQUE } from '../tree/whiteouts.js';
import { placeAt } from './odd-entries.js';
import { partHash, type Part, type Place } from './parts.js';
import type { Survey, UnstatedDirectory } from './survey.js';
import type { LayersView } from './view.js';

/** What Docker and podman give a directory without an entry, and what containerd gives it. */
const READINGS: ((directory: UnstatedDirectory) => Attributes)[] = [
  () => IMPLICIT_DIRECTORY,
  ({ inherited }) => inherited,
];

const UNSTATED = 'is written into but has no entry, so its mode and owner depend on the runtime';
const THROUGH_LINK =
  'is a link that the layer writes through; dsc follows it, while overlay storage hides it with a directory';
const FOR_WHITEOUT = 'does not exist but has a whiteout in it; dsc creates no directory, while Docker does';
const OPAQUE_ROOT =
  'has an opaque marker; dsc removes the lower files, while overlay storage still shows them';

type Difference = [path: ByteString, node: Attributes | undefined];

/** The layers with an entry for every directory that lacks one, and without opaque markers in the root. */
function restate(
  { layers }: LayersView,
  { unstated }: Survey,
  reading: (typeof READINGS)[number],
): LayerEntry[][] {
  let next = 0;
  return layers.map((entries, layer) => {
    const restated: LayerEntry[] = [];
    entries.forEach((entry, at) => {
      for (let one = unstated[next]; one?.layer === layer && one.before === at; one = unstated[++next])
        restated.push(entryFor(one.path, reading(one)));
      if (cleanPath(entry.name) !== OPAQUE) restated.push(entry);
    });
    return restated;
  });
}

/** Undefined if the layers cannot be applied like that, as when a hard link's file is behind a hidden link. */
function finalTree(layers: LayerEntry[][], { exclude }: LayersView): TreeNode | undefined {
  // The entries and the unstated directories have passed the limits already.
  const builder = new TreeBuilder(exclude, resolveLimits({ entries: Infinity, 'path-depth': Infinity }));
  try {
    for (const entries of layers) builder.add(entries);
  } catch (error) {
    if (isDscError(error, 'damaged')) return undefined;
    throw error;
  }
  return builder.finish().root;
}

function addDifferences(
  [own, other]: (TreeNode | undefined)[],
  prefix: ByteString,
  view: LayersView,
  found: Difference[],
): void {
  if (own?.hash === other?.hash) return;
  const names = new Set([...(own?.children?.keys() ?? []), ...(other?.children?.keys() ?? [])]);
  for (const name of [...names].sort()) {
    const path = prefix + name;
    const nodes = [own?.children?.get(name), other?.children?.get(name)];
    const [a, b] = nodes.map(
      (node) => node && (view.withoutNoise ? view.withoutNoise(path, node.attributes) : node.attributes),
    );
    if (a && b ? !sameAttributes(a, b) : a !== b) found.push([path, b]);
    // What is below a directory goes with it, and is not listed.
    if (nodes[1]?.children) addDifferences(nodes, `${path}/`, view, found);
  }
}

function addReading(hash: FieldHash, differences: Difference[] | undefined): void {
  hash.add(differences?.length ?? 'refused');
  for (const [path, node] of differences ?? []) {
    hash.addText(path);
    if (node) addNode(hash, node);
    else hash.addText('absent');
  }
}

function describe({ isLink, forWhiteout, inherited }: UnstatedDirectory): string {
  if (isLink) return THROUGH_LINK;
  return forWhiteout && inherited === IMPLICIT_DIRECTORY ? FOR_WHITEOUT : UNSTATED;
}

/** The entries to blame. Those whose effect a later layer undoes are left out, if any others remain. */
function placesOf(causes: UnstatedDirectory[], opaqueRoots: number[], differing: Set<ByteString>): Place[] {
  const lasting = causes.filter(({ path, isLink }) => isLink || differing.has(path));
  return [
    ...opaqueRoots.map((layer) => placeAt(layer, '', OPAQUE_ROOT)),
    ...(lasting.length + opaqueRoots.length > 0 ? lasting : causes).map((one) =>
      placeAt(one.layer, one.path, describe(one)),
    ),
  ];
}

export function overlayPart(survey: Survey, view: LayersView): Part | undefined {
  const causes = survey.unstated.filter(
    ({ isLink, forWhiteout, inherited }) =>
      isLink || forWhiteout || !sameAttributes(inherited, IMPLICIT_DIRECTORY),
  );
  if (causes.length + survey.opaqueRoots.length === 0) return undefined;
  const readings = READINGS.map((reading) => {
    const tree = finalTree(restate(view, survey, reading), view);
    const found: Difference[] = [];
    if (tree) addDifferences([view.root, tree], '', view, found);
    return tree && found;
  });
  if (readings.every((differences) => differences?.length === 0)) return undefined;
  const hash = partHash('overlay');
  for (const differences of readings) addReading(hash, differences);
  const differing = new Set(readings.flatMap((differences = []) => differences.map(([path]) => path)));
  return { hash: hash.hex(), places: placesOf(causes, survey.opaqueRoots, differing) };
}
