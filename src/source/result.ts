import type { Builder } from './recipe.js';

/** One file, link or directory that the build reads. */
export interface SourceFile {
  /** From the root of its context, with links followed. */
  path: string;
  /** The `--build-context` that contains it, or the folder of an `--extra-path` outside the build context. */
  context?: string;
  type: 'file' | 'directory' | 'symlink' | 'fifo' | 'socket' | 'char' | 'block';
  /** Of a file: its SHA-256, up to 1 GiB (SPEC.md, "Content hash"). */
  hash?: string;
  /** Of a file. */
  executable?: boolean;
  /** In octal. Only with `fullPermissions`. */
  mode?: string;
  /** Of a link. */
  target?: string;
  /** The Dockerfile's lines that read it. None for an `--extra-path`. */
  lines: number[];
}

/** One part of the checksum: an instruction with what it reads, or a flag. */
export interface SourceInstruction {
  /** Absent for a flag. */
  line?: number;
  /** As written. It never contains the value of a build argument or an extra string. */
  text: string;
  /** Does not depend on the line, or on other instructions. */
  hash: string;
}

/** An image that the build takes from a registry. */
export interface SourceImage {
  line: number;
  reference: string;
  /** The one that it is pinned to, or that `resolveBases` found. */
  digest?: string;
}

export interface SourceWarning {
  /** All but the last three name something that the checksum cannot see. `strict` refuses those. */
  kind:
    | 'unpinned-image'
    | 'remote-source'
    | 'base-variable'
    | 'onbuild'
    | 'foreign-syntax'
    | 'ignore-rule'
    | 'epoch-in-environment'
    | 'same-line-argument'
    | 'builder'
    | 'platform'
    | 'encoding';
  /** Of the Dockerfile. */
  line?: number;
  message: string;
}

export interface IgnoreRule {
  /** As the builder reads it, without a leading or trailing `/`. */
  rule: string;
  /** Of the ignore file. */
  line: number;
}

/** What one ignore file leaves out of its context. */
export interface IgnoredFiles {
  ignoreFile: string;
  /** The `--build-context` that it belongs to. Absent for the build context. */
  context?: string;
  /** Sorted, each with the last rule that matches it. A directory stands for all that is in it. */
  paths: (Pick<SourceFile, 'path' | 'type'> & IgnoreRule)[];
  /** The rules that match no path of the context. */
  unusedRules: IgnoreRule[];
}

export interface SourceChecksum {
  /** 64 hex digits. */
  checksum: string;
  /** Both are absent with `noDockerfile`. */
  dockerfile?: string;
  builder?: Builder;
  /** Sorted. A directory is listed if nothing in it is, or with `fullPermissions`. */
  files: SourceFile[];
  instructions: SourceInstruction[];
  images: SourceImage[];
  warnings: SourceWarning[];
  /** Only with the option `ignored`. An ignore file without rules has no item. */
  ignored?: IgnoredFiles[];
}
