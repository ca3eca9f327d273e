// Entries cross between threads as one string and one array of numbers: far cheaper than cloning objects.
import { ENTRY_TYPES, NO_RECORDS, type LayerEntry, type Stamp } from '../../formats/tar/entry.js';

export interface EntryBatch {
  /** Entries that stand for all those which differ from them only in what `text` and `numbers` contain. */
  kinds: LayerEntry[];
  /** Of each entry: name, link target, content hash. */
  text: string;
  /** Of each entry: kind, lengths of those three strings, size, time, offset. */
  numbers: Float64Array;
  /** By the index of the entry. */
  stamps: Map<number, Stamp>;
}

const NUMBERS_PER_ENTRY = 7;

function sameKind(a: LayerEntry, b: LayerEntry): boolean {
  return (
    a.type === b.type &&
    a.typeflag === b.typeflag &&
    a.mode === b.mode &&
    a.uid === b.uid &&
    a.gid === b.gid &&
    a.deviceMajor === b.deviceMajor &&
    a.deviceMinor === b.deviceMinor &&
    a.userName === b.userName &&
    a.groupName === b.groupName &&
    a.xattrs === b.xattrs &&
    a.otherRecords === b.otherRecords &&
    a.dialect === b.dialect &&
    a.sparse === b.sparse
  );
}

export function packEntries(entries: LayerEntry[]): EntryBatch {
  const numbers = new Float64Array(entries.length * NUMBERS_PER_ENTRY);
  const kinds: LayerEntry[] = [];
  const lastKinds = new Map<number, number>();
  const stamps = new Map<number, Stamp>();
  let text = '';
  for (let index = 0, at = 0; index < entries.length; index++) {
    const entry = entries[index]!;
    const { name, linkTarget, contentHash } = entry;
    const likeness = entry.mode * 256 + entry.typeflag.charCodeAt(0);
    let kind = lastKinds.get(likeness);
    if (kind === undefined || !sameKind(kinds[kind]!, entry))
      lastKinds.set(likeness, (kind = kinds.push(entry) - 1));
    if (entry.stamp) stamps.set(index, entry.stamp);
    text += name + linkTarget + contentHash;
    numbers[at++] = kind;
    numbers[at++] = name.length;
    numbers[at++] = linkTarget.length;
    numbers[at++] = contentHash.length;
    numbers[at++] = entry.size;
    numbers[at++] = entry.mtime;
    numbers[at++] = entry.offset;
  }
  return { kinds, text, numbers, stamps };
}

/** V8 stores a small integer in place, but only if it does not arrive as a double. */
function compact(value: number): number {
  return (value | 0) === value ? value | 0 : value;
}

function entryAt({ kinds, text, numbers }: EntryBatch, at: number, start: number): LayerEntry {
  const kind = kinds[numbers[at]! | 0]!;
  const nameEnd = start + (numbers[at + 1]! | 0);
  const linkEnd = nameEnd + (numbers[at + 2]! | 0);
  return {
    name: text.slice(start, nameEnd),
    type: kind.type,
    typeflag: kind.typeflag,
    mode: kind.mode,
    uid: kind.uid,
    gid: kind.gid,
    size: compact(numbers[at + 4]!),
    mtime: compact(numbers[at + 5]!),
    linkTarget: text.slice(nameEnd, linkEnd),
    deviceMajor: kind.deviceMajor,
    deviceMinor: kind.deviceMinor,
    userName: kind.userName,
    groupName: kind.groupName,
    xattrs: kind.xattrs,
    otherRecords: kind.otherRecords,
    dialect: kind.dialect,
    sparse: kind.sparse,
    offset: compact(numbers[at + 6]!),
    contentHash: text.slice(linkEnd, linkEnd + (numbers[at + 3]! | 0)),
  };
}

/** A cloned string or empty list is a new one, which compares more slowly than the constant. */
function useConstants(kind: LayerEntry): void {
  kind.type = ENTRY_TYPES.find((type) => type === kind.type)!;
  if (kind.xattrs.length === 0) kind.xattrs = NO_RECORDS;
  if (kind.otherRecords.length === 0) kind.otherRecords = NO_RECORDS;
}

export function unpackEntries(batch: EntryBatch, into: LayerEntry[]): void {
  batch.kinds.forEach(useConstants);
  const first = into.length;
  for (let at = 0, start = 0; at < batch.numbers.length; at += NUMBERS_PER_ENTRY) {
    const entry = entryAt(batch, at, start);
    start += entry.name.length + entry.linkTarget.length + entry.contentHash.length;
    into.push(entry);
  }
  for (const [index, stamp] of batch.stamps) into[first + index]!.stamp = stamp;
}
