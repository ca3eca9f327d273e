import type { ByteString } from '../../base/bytes.js';
import type { Limits } from '../../base/limits.js';
import type { ByteSource } from '../../formats/byte-source.js';
import type { Encoding } from '../../formats/compression/write/index.js';
import type { CauseId } from '../causes.js';

export interface StampedFile {
  /** Its path in the image, or in the archive that contains it. */
  name: ByteString;
  source: ByteSource;
  /** The time to write, in seconds since 1970. It is 0 for a hash. */
  time: number;
  /** For a tar archive in a package, which may restrict what changes in it. */
  inPackage?: PackagePart;
}

export interface PackagePart {
  /** The package lists checksums of the members, so their content must stay as it is. */
  keepContents?: boolean;
  /** Is told the paths of the members. */
  onPaths?: (paths: ByteString[]) => void;
}

/** Takes a file without its times, piece by piece: to hash it, or to write it. */
export interface Output {
  /** The bytes so far. Undefined for a hash, in which no offset counts. */
  readonly size: number | undefined;
  /** `bytes` may be overwritten afterwards. */
  add(bytes: Buffer, start?: number, end?: number): void;
  addAll(source: ByteSource): void;
  addNested(nested: Nested): void;
}

/** A file inside another, without its times. In a hash, all three numbers are 1. */
export interface Nested {
  crc: number;
  size: number;
  storedSize: number;
  /** Its bytes as they are to be stored, or for a hash what stands for them. */
  stored: ByteSource;
  close(): void;
}

/** What a rule may ask of the code that runs it. */
export interface Pass {
  limits: Limits;
  ruleFor(name: ByteString): StampRule | undefined;
  /** Applies a rule to a file inside this one. Undefined if that does not parse. Close the result when done. */
  nested(rule: StampRule, file: StampedFile, encoding?: Encoding): Promise<Nested | undefined>;
  /** Counts bytes that were unpacked, and throws when there are too many. */
  spend(bytes: number): void;
}

/** Knows where one kind of file keeps its times. SPEC.md, "Time stamps", defines each rule. */
export interface StampRule {
  /** Two paths have rules with the same id only if these treat a file in the same way. */
  id: string;
  cause: CauseId;
  /** An archive is hashed by a description. Any other file is hashed by the bytes that `write` gives. */
  isArchive: boolean;
  /** Gives the file to `output` with its times replaced. False if it does not parse; the output is then not used. */
  write(file: StampedFile, output: Output, pass: Pass): boolean | Promise<boolean>;
}
