// The files of a stage that is not in the image, as far as its steps tell.
import type { ByteString } from '../../../../base/bytes.js';
import { splitPath } from '../../../../formats/tar/path.js';
import type { FileTree } from '../files/destination.js';
import type { Expected, Staged } from '../files/expected.js';
import { isWithin } from '../snapshots.js';
import type { StageBase } from './stage-base.js';

export type StagedFile = Expected & { staged: Staged };

/** Most base images link /bin, /sbin and /lib into /usr, and /var/run to /run. */
const withoutUsualLinks = (path: ByteString): ByteString =>
  path.replace(/^(?=(s?bin|lib(32|64)?)(\/|$))/, 'usr/').replace(/^var\/(?=run(\/|$))/, '');

export class StageFiles implements FileTree {
  readonly files = new Map<ByteString, StagedFile>();
  /** Every directory that a step has surely made. */
  readonly directories = new Set<ByteString>(['']);
  /** Paths at or below which there may be files that are not in `files`. */
  readonly unlisted = new Set<ByteString>();
  /** Directories that a step may have made. */
  readonly #possibleDirectories = new Set<ByteString>();

  constructor(readonly base: StageBase) {}

  /** Links are not followed: `hasObstacle` tells where that matters. */
  resolve(path: ByteString): ByteString {
    return path;
  }

  at(path: ByteString): { type: string } | undefined {
    return this.directories.has(path) ? { type: 'directory' } : this.files.get(path);
  }

  /** Whether there may be something at this path that `at` does not show. */
  mayHave(path: ByteString): boolean {
    return (
      this.base.mayHave(path) ||
      [...this.#possibleDirectories].some((folder) => isWithin(folder, path)) ||
      [...this.unlisted].some((folder) => isWithin(path, folder) || isWithin(folder, path))
    );
  }

  /** Whether a link, or a file of another type, is in the way. Builders then differ on where a write goes. */
  hasObstacle(path: ByteString, type: Expected['type']): boolean {
    let [folder] = splitPath(path);
    while (!this.at(folder)) [folder] = splitPath(folder);
    const there = this.at(path)?.type ?? type;
    return !this.directories.has(folder) || (there !== type && (there !== 'file' || type === 'directory'));
  }

  add(path: ByteString, file: StagedFile): void {
    this.files.set(path, file);
    this.addDirectory(file.type === 'directory' ? path : splitPath(path)[0]);
  }

  addDirectory(path: ByteString): void {
    for (let folder = path; !this.directories.has(folder); [folder] = splitPath(folder))
      this.directories.add(folder);
  }

  addPossibleDirectory(path: ByteString): void {
    this.#possibleDirectories.add(path);
  }

  /** What a write to this path can reach. A link on the way may lead to any file. */
  #reachOf(path: ByteString): ByteString {
    const type = this.directories.has(path) ? 'directory' : 'file';
    return this.hasObstacle(path, type) ? '' : path;
  }

  /** Changes what is known of each file at or below a path. */
  update(path: ByteString, change: (file: StagedFile) => StagedFile): void {
    const folder = withoutUsualLinks(this.#reachOf(path));
    for (const [at, file] of this.files)
      if (isWithin(withoutUsualLinks(at), folder)) this.files.set(at, change(file));
  }

  /** Something that dsc cannot see may have changed, added or removed files at or below a path. */
  forget(path: ByteString, doubt: string): void {
    this.update(path, (file) => (file.doubt ? file : { ...file, doubt }));
    this.unlisted.add(this.#reachOf(path));
  }
}
