// Reads which packages an image has. This folder has one file for each package manager.
import type { ByteString } from '../../base/bytes.js';
import type { Limits } from '../../base/limits.js';
import type { TreeNode } from '../tree/node.js';
import type { Both } from '../../base/sides.js';

/** A package whose version is not the same. A side that lacks the package has no version. */
export interface PackageDrift extends Partial<Both<string>> {
  manager: 'dpkg' | 'apk' | 'rpm' | 'python' | 'npm';
  name: string;
}

export interface Package {
  /** The same for one package on both sides, whatever its version. */
  key: string;
  name: ByteString;
  version: ByteString;
  /** What it installed, from the root. They need not be clean, and may lead through links. */
  paths(): Iterable<ByteString>;
}

/** A file that lists packages, on one side. */
export interface PackageRecord {
  path: ByteString;
  content: Buffer;
  /** The content of a file that `companions` named. */
  file(path: ByteString): Buffer | undefined;
  limits: Limits;
}

/** How one package manager records what it installed. */
export interface Manager {
  name: PackageDrift['manager'];
  /** Paths of its records. */
  record: RegExp;
  /** The other files that `read` wants. */
  companions?(record: ByteString, root: TreeNode): ByteString[];
  /** Undefined if the record cannot be understood. */
  read(record: PackageRecord): Package[] | undefined | Promise<Package[] | undefined>;
  /** For a file that no package lists: the listed path that it goes with. */
  goesWith?(path: ByteString): ByteString | undefined;
  /** Files that change with any of its packages. */
  shared?: RegExp;
  /** A package and its version, as one argument of the install command. */
  pin(name: string, version: string): string;
  fix(pins: string): string;
}

export function linesOf(content: Buffer | undefined): ByteString[] {
  return content ? content.toString('latin1').split(/\r?\n/) : [];
}

/** Runs of lines between empty ones. */
export function paragraphsOf(content: Buffer): ByteString[][] {
  const paragraphs: ByteString[][] = [[]];
  for (const line of linesOf(content)) {
    if (line) paragraphs.at(-1)!.push(line);
    else if (paragraphs.at(-1)!.length > 0) paragraphs.push([]);
  }
  return paragraphs.filter((lines) => lines.length > 0);
}

/** What follows `key:` on the first line that has it. */
export function fieldOf(lines: ByteString[], key: string): ByteString | undefined {
  const prefix = `${key}:`;
  return lines
    .find((line) => line.startsWith(prefix))
    ?.slice(prefix.length)
    .replace(/^[ \t]+/, '');
}
