import type { ByteString } from '../../base/bytes.js';

export const ENTRY_TYPES = [
  'file',
  'hardlink',
  'symlink',
  'char',
  'block',
  'directory',
  'fifo',
  'other',
] as const;
export type EntryType = (typeof ENTRY_TYPES)[number];

export type TarDialect = 'v7' | 'ustar' | 'pax' | 'gnu';

/** Name and value, sorted by name. */
export type Records = readonly (readonly [name: ByteString, value: ByteString])[];

export const NO_RECORDS: Records = Object.freeze([]);

/** One entry of a tar archive, as Go's archive/tar reads it. */
export interface TarHeader {
  /** As stored: not cleaned, and a whiteout keeps its `.wh.` name. */
  name: ByteString;
  type: EntryType;
  /** The raw type flag, which tells the kinds of `other` apart. */
  typeflag: string;
  /** Masked with 0o7777. */
  mode: number;
  uid: number;
  gid: number;
  /** Of the content, holes included. 0 for the types that carry none. */
  size: number;
  /** Seconds since 1970, with the fraction that a PAX record gives. */
  mtime: number;
  linkTarget: ByteString;
  deviceMajor: number;
  deviceMinor: number;
  userName: ByteString;
  groupName: ByteString;
  xattrs: Records;
  /** The PAX records that are in no field above, such as `atime` and `MSWINDOWS.rawsd`. */
  otherRecords: Records;
  dialect: TarDialect;
  sparse: boolean;
  /** Where the content starts in the uncompressed archive. */
  offset: number;
}

/** What stands for a file's size and content hash when its time stamps are ignored (noise/stamps). */
export interface Stamp {
  /** The id of the rule that was applied. */
  rule: string;
  /** The id of the cause in the catalogue. */
  cause: string;
  size: number;
  /** In hex. For an archive it starts with `archive:`. */
  hash: string;
  /** Of a .pyc file: the time of its source, as its header states it. */
  sourceTime?: number;
}

export interface LayerEntry extends TarHeader {
  /** Of a file's content, in hex (base/content-hash.ts). Empty for the other types. */
  contentHash: string;
  /** Only if the scan was asked for stamps. Read it through `stampAt`. */
  stamp?: Stamp;
}
