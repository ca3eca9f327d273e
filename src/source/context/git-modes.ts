import type { ByteString } from '../../base/bytes.js';
import { DscError } from '../../base/errors.js';
import { executablesInIndex } from '../git.js';
import type { Disk, Entry } from './disk.js';

export const withExecutable = (mode: number, executable: boolean): number =>
  executable ? mode | 0o111 : mode & ~0o111;

/** Replaces the executable bit of files by the one in git's index. A file that git does not track has none. */
export async function takeExecutableFromGit(entries: Entry[]): Promise<void> {
  const byDisk = new Map<Disk, Set<ByteString> | undefined>();
  for (const file of entries.filter(({ type }) => type === 'file')) {
    const { disk, path, mode = 0 } = file;
    if (!byDisk.has(disk)) byDisk.set(disk, await executablesInIndex(disk.directory));
    const executables = byDisk.get(disk);
    if (!executables && disk.name === '') {
      throw new DscError(
        'bad-source',
        `--executable-from-git needs a git checkout, and git finds none at ${disk.directory}`,
        'Check that git is installed and that `git status` works there.',
      );
    }
    file.mode = withExecutable(mode, executables?.has(path) ?? false);
  }
}
