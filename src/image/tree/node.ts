import type { ByteString } from '../../base/bytes.js';
import type { EntryType, Records, Stamp } from '../../formats/tar/entry.js';

/** What counts of one file, link, device or directory. A hard link is the file that it named. */
export interface Attributes {
  type: Exclude<EntryType, 'hardlink' | 'other'>;
  mode: number;
  uid: number;
  gid: number;
  xattrs: Records;
  size: number;
  contentHash: string;
  linkTarget: ByteString;
  deviceMajor: number;
  deviceMinor: number;
  /** Part of no tree digest. 0 for a directory that no entry states. */
  mtime: number;
  /** From a scan that looked for time stamps. Read it with `stampAt`, since it depends on the path. */
  stamp?: Stamp;
  /** Only in a noise-free tree, where `size` and `contentHash` are those without time stamps: the real file. */
  stored?: Attributes;
}

/** What one layer did to one path. Paths have no leading slash. */
export interface Change {
  path: ByteString;
  /** Absent if the layer added it. */
  before?: Attributes;
  /** Absent if the layer removed it. What was below a directory goes with it, and is not listed. */
  after?: Attributes;
}

/** A node of the final tree. Mount stubs and excluded paths are not in it. */
export interface TreeNode {
  readonly attributes: Attributes;
  /** Of a directory. */
  readonly children?: ReadonlyMap<ByteString, TreeNode>;
  /** Of a directory: covers everything below it, and not its own attributes. */
  readonly hash?: string;
}
