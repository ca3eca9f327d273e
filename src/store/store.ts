import type { Chunks } from '../compression/chunks.js';

/** What a manifest says of a blob. Only a registry needs it, to know where to ask. */
export interface BlobHint {
  kind: 'manifest' | 'blob';
  size?: number;
}

/** Bytes of a file, which any thread can read. */
export interface FileRange {
  /** A path, or a descriptor that the store keeps open. */
  file: string | number;
  start: number;
  size: number;
}

/** One named blob. */
export interface Member {
  /** The same for all the names of one blob, so that it is scanned once. */
  id: string;
  /** Its size, or the best guess that the store has before reading it. */
  size: number;
  /** Where it lies, if that is in a plain file. */
  range?: FileRange;
  /** Its bytes from the start. Throws if the store is not `rereadable` and did not keep them. */
  chunks(): Chunks;
}

/** Named blobs. The names are those of an OCI layout, a `docker save` archive or skopeo's `dir:`. */
export interface Store {
  /** Whether `chunks()` works for every member, and any number of times. */
  readonly rereadable: boolean;
  /** Why the input ends early or cannot be read to its end, if that is so. */
  readonly damage?: string;
  /** Names that stand for several different members, of which loaders pick different ones. */
  readonly repeatedNames?: ReadonlySet<string>;
  /** Undefined where the store has no such blob. */
  find(name: string, hint?: BlobHint): Promise<Member | undefined>;
  /** The names at the top, or in one folder. Empty where the store cannot list. */
  list(folder?: string): string[];
  close(): Promise<void>;
}
