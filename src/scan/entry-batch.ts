// Entries cross between threads as one string and one array of numbers: far cheaper than cloning objects.
import { NO_RECORDS, type EntryType, type LayerEntry, type Records, type TarDialect } from '../tar/entry.js';

export interface EntryBatch {
  text: string;
  numbers: Float64Array;
  records: Records[];
}

const TYPES: EntryType[] = ['file', 'hardlink', 'symlink', 'char', 'block', 'directory', 'fifo', 'other'];
const DIALECTS: TarDialect[] = ['v7', 'ustar', 'pax', 'gnu'];
const NUMBERS_PER_ENTRY = 19;

export function packEntries(entries: LayerEntry[]): EntryBatch {
  const numbers = new Float64Array(entries.length * NUMBERS_PER_ENTRY);
  const records: Records[] = [NO_RECORDS];
  let text = '';
  let at = 0;
  const number = (value: number): void => void (numbers[at++] = value);
  const string = (value: string): void => {
    text += value;
    number(value.length);
  };
  for (const entry of entries) {
    string(entry.name);
    number(TYPES.indexOf(entry.type));
    string(entry.typeflag);
    number(entry.mode);
    number(entry.uid);
    number(entry.gid);
    number(entry.size);
    number(entry.mtime);
    string(entry.linkTarget);
    number(entry.deviceMajor);
    number(entry.deviceMinor);
    string(entry.userName);
    string(entry.groupName);
    number(entry.xattrs.length && records.push(entry.xattrs) - 1);
    number(entry.otherRecords.length && records.push(entry.otherRecords) - 1);
    number(DIALECTS.indexOf(entry.dialect));
    number(Number(entry.sparse));
    number(entry.offset);
    string(entry.contentHash);
  }
  return { text, numbers, records };
}

export function unpackEntries({ text, numbers, records }: EntryBatch, into: LayerEntry[]): void {
  let [at, textAt] = [0, 0];
  // V8 stores a small integer in place, but only if it does not arrive as a double.
  const number = (): number => {
    const value = numbers[at++]!;
    return (value | 0) === value ? value | 0 : value;
  };
  const string = (): string => text.slice(textAt, (textAt += number()));
  const ownerName = (previous: string | undefined): string => {
    const name = string();
    return name === previous ? previous : name;
  };
  records[0] = NO_RECORDS;
  while (at < numbers.length) {
    const previous = into.at(-1);
    into.push({
      name: string(),
      type: TYPES[number()]!,
      typeflag: string(),
      mode: number(),
      uid: number(),
      gid: number(),
      size: number(),
      mtime: number(),
      linkTarget: string(),
      deviceMajor: number(),
      deviceMinor: number(),
      userName: ownerName(previous?.userName),
      groupName: ownerName(previous?.groupName),
      xattrs: records[number()]!,
      otherRecords: records[number()]!,
      dialect: DIALECTS[number()]!,
      sparse: number() === 1,
      offset: number(),
      contentHash: string(),
    });
  }
}
