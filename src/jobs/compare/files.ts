// The paths that differ: in the final trees, and in the layers below them.
import { byCodeUnit, type ByteString } from '../../base/bytes.js';
import type { Attributes, Change, TreeNode } from '../../image/tree/node.js';
import type { ImageContent } from '../../image/result.js';
import { nodeAt } from '../../image/tree/tree.js';
import { baseLayerCount } from '../../image/manifest/history.js';
import { align, type Row } from './align.js';
import { History, sameState, type Write } from './path-writes.js';
import { changeFrom } from './lists.js';
import { both, other, SIDES } from '../../base/sides.js';
import type { Both, Side } from './types.js';

export interface FileDifference extends Partial<Both<Attributes>> {
  path: ByteString;
  /** Set if B's name differs in a hash. `path` is then A's. */
  pathInB?: ByteString;
  /** Indexes of the layers that wrote or removed it. */
  layer: Partial<Both<number>>;
  later?: 'deleted' | 'overwritten';
  /** Whether it is a difference between the base images. */
  inBase?: boolean;
}

/** Changes that both images make, one of them in this layer and the other elsewhere. */
export interface Move {
  side: Side;
  layer: number;
  count: number;
  example: { path: ByteString; otherLayer: number };
}

/** Descends only where hashes differ. A directory that one side lacks is reported through the files in it. */
function diffTrees(roots: Both<TreeNode>): { files: FileDifference[]; paths: Set<ByteString> } {
  const files: FileDifference[] = [];
  const paths = new Set<ByteString>();
  const pending: [ByteString, Partial<Both<TreeNode>>][] = roots.a.hash === roots.b.hash ? [] : [['', roots]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [prefix, parent] = next;
    const visit = (name: ByteString, a: TreeNode | undefined, b: TreeNode | undefined): void => {
      if (a?.hash !== b?.hash) pending.push([`${prefix}${name}/`, { a, b }]);
      if (sameState(a?.attributes, b?.attributes)) return;
      const path = prefix + name;
      paths.add(path);
      if ((a && b) || !(a ?? b)!.children?.size)
        files.push({ path, a: a?.attributes, b: b?.attributes, layer: {} });
    };
    for (const [name, a] of parent.a?.children ?? []) visit(name, a, parent.b?.children?.get(name));
    for (const [name, b] of parent.b?.children ?? [])
      if (!parent.a?.children?.has(name)) visit(name, undefined, b);
  }
  return { files, paths };
}

/** The changes that two sorted lists do not share. */
export function* unshared(a: readonly Change[], b: readonly Change[]): Generator<Partial<Both<Change>>> {
  for (let [i, j] = [0, 0]; i < a.length || j < b.length;) {
    const order = i === a.length ? 1 : j === b.length ? -1 : byCodeUnit(a[i]!.path, b[j]!.path);
    const [one, two] = [order <= 0 ? a[i++] : undefined, order >= 0 ? b[j++] : undefined];
    if (!one || !two || !sameState(one.after, two.after)) yield { a: one, b: two };
  }
}

/** A path that two aligned steps do not treat alike. */
interface Candidate {
  path: ByteString;
  /** The sides whose step changes it. */
  sides: Side[];
  /** The last step of each side so far. */
  reached: Both<number>;
}

function findCandidates(images: Both<ImageContent>): Candidate[] {
  const summaries = both((side) =>
    images[side].steps.map(({ hash, layer, changes }) => ({
      id: hash,
      step: images[side].layers[layer]!.step,
      changes,
    })),
  );
  const candidates: Candidate[] = [];
  let reached = { a: -1, b: -1 };
  for (const row of align(summaries.a, summaries.b)) {
    reached = { ...reached, ...row };
    const { a, b } = both((side) => summaries[side][row[side] ?? -1]);
    if (a?.id === b?.id) continue;
    for (const changes of unshared(a?.changes ?? [], b?.changes ?? []))
      candidates.push({
        path: (changes.a ?? changes.b)!.path,
        sides: SIDES.filter((side) => changes[side]),
        reached,
      });
  }
  return candidates;
}

class Differ {
  readonly lower: FileDifference[] = [];
  readonly moves = new Map<string, Move>();

  constructor(
    private readonly images: Both<ImageContent>,
    private readonly histories: Both<History>,
    private readonly finalPaths: ReadonlySet<ByteString>,
  ) {}

  layersOf(path: ByteString, writes: Both<Write | undefined>): Row {
    return both((side) => writes[side] && this.histories[side].layerOf(path, writes[side]));
  }

  classify({ path, sides, reached }: Candidate): void {
    const { histories, images } = this;
    const writes = both((side) => histories[side].at(path, reached[side]));
    const { a, b } = both((side) => writes[side]?.after);
    if (sameState(a, b)) return;
    const elsewhere = both((side) => histories[other(side)].reaching(path, writes[side]?.after));
    const isLast = (side: Side): boolean => histories[side].at(path)!.step === writes[side]!.step;
    const own = sides.filter((side) => !elsewhere[side]);
    if (own.length === 0) {
      for (const side of sides) this.#move(side, path, writes[side]!, elsewhere[side]!);
      return;
    }
    if (this.finalPaths.has(path) && own.every(isLast)) return;
    const writer = own.find((side) => writes[side]!.after) ?? other(own[0]!);
    const below = changeFrom(images[writer].steps[writes[writer]!.step]!.changes, `${path}/`);
    if (
      !(a && b) &&
      (a ?? b)!.type === 'directory' &&
      sides.includes(writer) &&
      below?.path.startsWith(`${path}/`)
    )
      return;
    const later = nodeAt(images[writer].root, path) ? 'overwritten' : 'deleted';
    const layer = this.layersOf(
      path,
      both((side) => (sides.includes(side) || writes[side]?.after ? writes[side] : undefined)),
    );
    this.lower.push({ path, a, b, layer, later });
  }

  #move(side: Side, path: ByteString, write: Write, elsewhere: Write): void {
    const layer = this.histories[side].layerOf(path, write);
    const move = this.moves.get(side + layer);
    // A file makes a better example than the directory that comes before it.
    const example = { path, otherLayer: this.histories[other(side)].layerOf(path, elsewhere) };
    const keep = move && (write.after?.type === 'directory' || !path.startsWith(`${move.example.path}/`));
    this.moves.set(side + layer, {
      side,
      layer,
      count: (move?.count ?? 0) + 1,
      example: keep ? move.example : example,
    });
  }
}

const topLayer = ({ layer }: FileDifference): number => Math.max(layer.a ?? 0, layer.b ?? 0);

/** With `lowerLayers`, the file differences of the `content` level. Without, those of `rootfs`. */
export function diffFiles(
  images: Both<ImageContent>,
  lowerLayers: boolean,
): { files: FileDifference[]; moves: Move[] } {
  const final = diffTrees(both((side) => images[side].root));
  const candidates = lowerLayers ? findCandidates(images) : [];
  if (final.files.length + candidates.length === 0) return { files: [], moves: [] };
  const paths = new Set([...final.paths, ...candidates.map(({ path }) => path)]);
  const histories = both((side) => new History(images[side], paths));
  const differ = new Differ(images, histories, final.paths);
  for (const file of final.files)
    file.layer = differ.layersOf(
      file.path,
      both((side) => histories[side].at(file.path)),
    );
  for (const candidate of candidates) differ.classify(candidate);

  const bases = both((side) => baseLayerCount(images[side]) ?? 0);
  const inOrder = (files: FileDifference[]): FileDifference[] =>
    files.sort((one, two) => topLayer(one) - topLayer(two) || byCodeUnit(one.path, two.path));
  const files = [...inOrder(final.files), ...inOrder(differ.lower)];
  for (const file of files) {
    file.inBase = SIDES.every((side) => (file.layer[side] ?? 0) < bases[side]);
    // A noise-free tree decides whether a file differs, but reports show the file as it is.
    for (const side of SIDES) file[side] = file[side]?.stored ?? file[side];
  }
  return { files, moves: [...differ.moves.values()] };
}
