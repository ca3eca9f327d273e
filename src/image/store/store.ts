import type { Irregularity } from '../fingerprint/parts.js';
import type { Needs, Scan } from '../layer/result.js';
import type { Scannable } from '../layer/scanner.js';

/** What a manifest says of a blob. Only a registry needs it, to know where to ask. */
export interface BlobHint {
  kind: 'manifest' | 'blob';
  size?: number;
}

/**
 * One named blob. `size` is the store's best knowledge before reading it. `chunks()` gives its bytes from the
 * start, and throws if the store is not `rereadable` and did not keep them.
 */
export interface Member extends Scannable {
  /** The same for all the names of one blob, so that it is scanned once. */
  id: string;
  /** Whether it has to be downloaded. `id` is then the digest by which it is asked for. */
  remote?: boolean;
  /** Its place in an archive. Reading members in this order is cheapest. */
  order?: number;
  /** What was computed while it was read, in a store that is read in one pass and did not keep it. */
  passed?: { needs: Needs; scan: Scan; head: Buffer; lookedLikeJson: boolean };
  /** Earlier members of the same name. Some loaders take the first, and others the last. */
  duplicates?: Member[];
}

/** Named blobs. The names are those of an OCI layout, a `docker save` archive or skopeo's `dir:`. */
export interface Store {
  /** Whether `chunks()` works for every member, and any number of times. */
  readonly rereadable: boolean;
  /** What is wrong with the archive as a whole, such as an early end. */
  readonly damage?: string;
  /** What keeps some runtimes from loading the archive. */
  readonly irregularities?: Irregularity[];
  /** Every file of an archive, whatever its name. */
  members?(): Member[];
  /** Undefined where the store has no such blob. */
  find(name: string, hint?: BlobHint): Promise<Member | undefined>;
  /** The names at the top, or in one folder. Empty where the store cannot list. */
  list(folder?: string): string[];
  /** Throws `changed` if a file that was read is no longer as it was. */
  assertUnchanged?(): void;
  close(): Promise<void>;
}
