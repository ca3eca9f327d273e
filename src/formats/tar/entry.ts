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

export interface LayerEntry extends TarHeader {
  /** Of a file's content, in hex (base/content-hash.ts). Empty for the other types. */
  contentHash: string;
}
