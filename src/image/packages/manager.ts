// What the reader of each package manager provides, and the parsing that they share.
import { toByteString, type ByteString } from '../../base/bytes.js';
import { stringOr, type Json } from '../../base/json.js';
import { decodeText } from '../../base/text-file.js';
import type { Attributes, TreeNode } from '../tree/node.js';
import type { Both } from '../../base/sides.js';
import type { Marker } from './marker-search.js';

/** A package whose version is not the same. A side that lacks the package has no version. */
export interface PackageDrift extends Partial<Both<string>> {
  manager: 'dpkg' | 'apk' | 'rpm' | 'conda' | 'python' | 'npm' | 'gem' | 'composer' | 'jar' | 'go';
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
  /** For a manager with a `marker`, the lines that the search found. */
  content: Buffer;
  /** The content of a file that `companions` named. */
  file(path: ByteString): Buffer | undefined;
}

export type FileFacts = Pick<Attributes, 'mode' | 'size'>;

/** How one package manager records what it installed. */
export interface Manager {
  name: PackageDrift['manager'];
  /** The paths of its records, or a test for records that may have any name. */
  record: RegExp | ((file: FileFacts) => boolean);
  /** Set if its records are large files of which only small parts name packages. */
  marker?: Marker;
  /** Set if one record lists all its packages, so that nothing is known without it. */
  hasDatabase?: true;
  /** Matches every path that `companions` can name. */
  fileList?: RegExp;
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

/** Undefined if it is not JSON. It is parsed as leniently as the package managers do it. */
export function jsonOf(content: Buffer): Json | undefined {
  try {
    return JSON.parse(decodeText(content)) as Json;
  } catch {
    return undefined;
  }
}

/** Empty if the value is not a string. */
export const bytesOf = (value: Json | undefined): ByteString => toByteString(stringOr(value) ?? '');

/** The packages in one file, from lines of `NAME VERSION`. Two files with the same `place` are the same installation. */
export function packagesOfLines(lines: ByteString[], place: ByteString, file: ByteString): Package[] {
  return lines.flatMap((line) => {
    const [name, version] = line.split(' ');
    return name && version ? { key: `${place}/${name}`, name, version, paths: () => [file] } : [];
  });
}
