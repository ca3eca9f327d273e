import type { Builder } from './recipe.js';

/** One file, link or directory that the build reads. */
export interface SourceFile {
  /** From the root of its context, with links followed. */
  path: string;
  /** The `--build-context` that holds it, or the folder of an `--extra-path` outside the build context. */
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
    | 'builder'
    | 'platform'
    | 'encoding';
  /** Of the Dockerfile. */
  line?: number;
  message: string;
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
}
