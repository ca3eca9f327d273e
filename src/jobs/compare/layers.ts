// The two stacks of layers, and why two layers that leave the same files have different diff IDs.
import { toText, type ByteString } from '../../base/bytes.js';
import { count } from '../../base/words.js';
import type { Attributes } from '../../image/tree/node.js';
import type { ImageContent } from '../../image/result.js';
import type { LayerEntry, Records } from '../../formats/tar/entry.js';
import { cleanPath } from '../../formats/tar/path.js';
import { align, type Row } from './align.js';
import { aspectText, modeText } from './aspects.js';
import { CAUSES, type Cause } from '../../noise/causes.js';
import { place, type Draft } from './draft.js';
import { unshared, type FileDifference, type Move } from './files.js';
import { TIME_RECORD } from '../../noise/inspect/dates.js';
import { both, changeOf, other, SIDES } from '../../base/sides.js';
import type { Both, LayerPair } from './types.js';

export interface LayerRow extends Row {
  state: LayerPair['state'];
}

export function alignLayers(images: Both<ImageContent>): LayerRow[] {
  const stepHashes = both((side) => new Map(images[side].steps.map(({ layer, hash }) => [layer, hash])));
  const summaries = both((side) =>
    images[side].layers.map(({ diffId, step, changes }, at) => ({
      id: stepHashes[side].get(at) ?? diffId,
      step,
      changes,
    })),
  );
  const stateOf = (row: Row): LayerRow['state'] => {
    if (row.a === undefined || row.b === undefined) return 'unpaired';
    const [a, b] = [images.a.layers[row.a]!, images.b.layers[row.b]!];
    if (a.diffId === b.diffId) return 'identical';
    const same =
      summaries.a[row.a]!.id === summaries.b[row.b]!.id || unshared(a.changes, b.changes).next().done;
    return same ? 'same-files' : 'different';
  };
  return align(summaries.a, summaries.b).map((row) => ({ ...row, state: stateOf(row) }));
}

function layerDraft(images: Both<ImageContent>, row: Row, cause: Cause, detail: string): Draft {
  return {
    cause,
    describe: () => ({ field: 'layers', change: changeOf(row.a, row.b), ...place(images, row), detail }),
  };
}

export function moveDraft(images: Both<ImageContent>, { side, layer, count: paths, example }: Move): Draft {
  const what =
    paths > 1 ? `${count(paths, 'path')} such as /${toText(example.path)}` : `/${toText(example.path)}`;
  const detail = `this layer of ${side.toUpperCase()} changes ${what}, which ${other(side).toUpperCase()} does in its layer ${example.otherLayer + 1}`;
  return layerDraft(images, { [side]: layer }, CAUSES['layer-split'], detail);
}

function timeText(seconds: number): string {
  const date = new Date(seconds * 1000);
  return Number.isNaN(date.getTime()) ? String(seconds) : date.toISOString().replace('.000Z', 'Z');
}

function recordsText(records: Records, keep: (key: ByteString) => boolean): string {
  if (records.length === 0) return 'none';
  return (
    records
      .filter(([key]) => keep(key))
      .map(([key, value]) => toText(`${key}=${value}`))
      .join(' ') || 'none'
  );
}

/** A header's field: its name, its value, and how that is shown. */
type HeaderField = [
  name: string,
  value: (entry: LayerEntry) => string | number,
  text?: (value: number) => string,
];

const TIMES: HeaderField[] = [
  ['mtime', ({ mtime }) => mtime, timeText],
  ['PAX times', ({ otherRecords }) => recordsText(otherRecords, (key) => TIME_RECORD.test(key))],
];
const FORMAT: HeaderField[] = [
  ['dialect', ({ dialect }) => dialect],
  ['name', ({ name }) => name],
  [
    'stored as',
    ({ type, sparse, linkTarget }) =>
      type === 'hardlink' ? `hard link to ${linkTarget}` : sparse ? 'sparse file' : type,
  ],
  ['user name', ({ userName }) => userName || 'none'],
  ['group name', ({ groupName }) => groupName || 'none'],
  ['PAX records', ({ otherRecords }) => recordsText(otherRecords, (key) => !TIME_RECORD.test(key))],
];
const UNCOUNTED: HeaderField[] = [
  ['mode', ({ mode }) => mode, modeText],
  ['uid', ({ uid }) => uid],
  ['gid', ({ gid }) => gid],
  ['link', ({ type, linkTarget }) => (type === 'hardlink' ? '' : linkTarget) || 'none'],
  ['xattrs', ({ xattrs }) => recordsText(xattrs, () => true)],
];

/** Entries by path. Where one is repeated the last counts, as in a runtime. */
function pairEntries({ a, b }: Both<readonly LayerEntry[]>): Partial<Both<LayerEntry>>[] {
  if (a.length === b.length && a.every(({ name }, at) => name === b[at]!.name))
    return a.map((one, at) => ({ a: one, b: b[at] }));
  const pairs = new Map<ByteString, Partial<Both<LayerEntry>>>(
    a.map((one) => [cleanPath(one.name), { a: one }]),
  );
  for (const two of b) {
    const path = cleanPath(two.name);
    pairs.set(path, { a: pairs.get(path)?.a, b: two });
  }
  return [...pairs.values()];
}

const pathOf = ({ name }: LayerEntry): string => toText(cleanPath(name)) || '.';

function orderDetail(pairs: Partial<Both<LayerEntry>>[]): string | undefined {
  const shared = pairs.filter((pair): pair is Both<LayerEntry> => !!pair.a && !!pair.b);
  const at = shared.findIndex(
    ({ a, b }, turn) =>
      turn > 0 && a.offset > shared[turn - 1]!.a.offset !== b.offset > shared[turn - 1]!.b.offset,
  );
  return at < 0
    ? undefined
    : `the entries are in another order, such as /${pathOf(shared[at - 1]!.a)} and /${pathOf(shared[at]!.a)}`;
}

/** `files` gets the entries whose content differs although no tree shows it, as with an excluded path. */
function diffEntries(
  images: Both<ImageContent>,
  row: LayerRow,
  reported: ReadonlySet<ByteString>,
  files: FileDifference[],
): Draft[] {
  const drafts: Draft[] = [];
  const compareFields = (a: LayerEntry, b: LayerEntry, cause: Cause, fields: HeaderField[]): void => {
    if (fields.every(([, value]) => value(a) === value(b))) return;
    const describe: Draft['describe'] = () => {
      const aspects = fields
        .filter(([, value]) => value(a) !== value(b))
        .map(([name, value, text]) => ({
          name,
          ...both((side) =>
            text ? text(Number(value({ a, b }[side]))) : toText(String(value({ a, b }[side]))),
          ),
        }));
      return {
        path: pathOf(a),
        change: 'changed',
        aspects,
        ...place(images, row),
        detail: aspects.map(aspectText).join('; '),
      };
    };
    drafts.push({ cause, describe });
  };
  const pairs = pairEntries(both((side) => images[side].layers[row[side]!]!.entries));
  const filesBefore = files.length;
  for (const { a, b } of pairs) {
    if (!a || !b) {
      // In a layer whose files differ, such an entry is most often one of those files or their parents.
      if (row.state === 'different') continue;
      const detail = `an entry only in ${a ? 'A' : 'B'}`;
      const describe: Draft['describe'] = () => ({
        path: pathOf((a ?? b)!),
        change: changeOf(a, b),
        ...place(images, row),
        detail,
      });
      drafts.push({ cause: CAUSES['idle-entries'], describe });
      continue;
    }
    compareFields(a, b, CAUSES['file-times'], TIMES);
    if (reported.size > 0 && reported.has(cleanPath(a.name))) continue;
    compareFields(a, b, CAUSES['tar-format'], FORMAT);
    if (a.type === 'file' && b.type === 'file' && a.contentHash !== b.contentHash)
      files.push({ path: cleanPath(a.name), a: a as Attributes, b: b as Attributes, layer: row });
    else compareFields(a, b, CAUSES['idle-entries'], UNCOUNTED);
  }
  const order = orderDetail(pairs);
  if (order) drafts.push(layerDraft(images, row, CAUSES['entry-order'], order));
  if (drafts.length > 0 || files.length > filesBefore || row.state === 'different') return drafts;
  const detail = 'the same entries in other bytes: padding, repeated entries, or how the headers are encoded';
  return [layerDraft(images, row, CAUSES['tar-format'], detail)];
}

/** What the `layers` level sees beyond the differences of the `content` level, which are `known`. */
export function diffLayers(
  images: Both<ImageContent>,
  rows: LayerRow[],
  known: { files: FileDifference[]; moves: Move[] },
): { drafts: Draft[]; files: FileDifference[] } {
  const reportedPaths = new Set(known.files.map(({ path }) => path));
  const reportedLayers = new Set([
    ...known.moves.map(({ side, layer }) => side + layer),
    ...known.files.flatMap(({ layer }) => SIDES.map((side) => `${side}${layer[side]}`)),
  ]);
  const files: FileDifference[] = [];
  const drafts = rows.flatMap((row) => {
    if (row.state === 'identical') return [];
    if (row.state !== 'unpaired') return diffEntries(images, row, reportedPaths, files);
    const side = row.a === undefined ? 'b' : 'a';
    if (reportedLayers.has(`${side}${row[side]}`)) return [];
    const { changes } = images[side].layers[row[side]!]!;
    const effect = changes.length > 0 ? `changes ${count(changes.length, 'path')}` : 'changes nothing';
    return layerDraft(
      images,
      row,
      CAUSES['idle-entries'],
      `a layer only in ${side.toUpperCase()}, which ${effect}`,
    );
  });
  return { drafts, files };
}
