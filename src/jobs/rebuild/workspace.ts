// The private folder that contains the saved images and the copy of the context.
import { realpathSync } from 'node:fs';
import { chmod, mkdtemp, readdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { isAbsolute, join, relative, resolve, sep } from 'node:path';
import { DscError, writeError } from '../../base/errors.js';

/** With its links followed, as far as it exists. */
export function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return resolve(path);
  }
}

/** The relative path from `folder` to `path`, if `path` is inside `folder`. */
export function pathWithin(folder: string, path: string): string | undefined {
  const inside = relative(folder, path);
  return inside === '..' || inside.startsWith(`..${sep}`) || isAbsolute(inside) ? undefined : inside;
}

/** Lets the owner empty directories that were copied without write permission. */
async function unlock(folder: Buffer): Promise<void> {
  await chmod(folder, 0o700);
  for (const entry of await readdir(folder, { withFileTypes: true, encoding: 'latin1' })) {
    if (entry.isDirectory()) await unlock(Buffer.concat([folder, Buffer.from(sep + entry.name, 'latin1')]));
  }
}

async function removeFolder(folder: string): Promise<void> {
  const remove = (): Promise<void> => rm(folder, { recursive: true, force: true, maxRetries: 2 });
  await remove().catch(() => unlock(Buffer.from(folder)).then(remove));
}

/** Runs `work` with a new folder, outside all `contexts`, because a build would copy it. */
export async function inWorkspace<T>(
  contexts: string[],
  onWarning: (message: string) => void,
  work: (folder: string) => Promise<T>,
): Promise<T> {
  // buildah would take a colon in the archive's path for the start of an image's name.
  const isUsable = (parent: string): boolean =>
    !parent.includes(':', 2) &&
    contexts.every((context) => pathWithin(realPath(context), parent) === undefined);
  const parent = [tmpdir(), '/var/tmp', '/tmp'].map(realPath).find(isUsable);
  if (!parent) {
    throw new DscError(
      'usage',
      'the temporary folder is inside the build context',
      'Set TMPDIR to a folder outside it.',
    );
  }
  const folder = await mkdtemp(join(parent, 'dsc-rebuild-')).catch((error: unknown) => {
    throw writeError(`a folder in ${parent}`, error);
  });
  try {
    return await work(folder);
  } finally {
    await removeFolder(folder).catch(() => onWarning(`${folder} could not be removed`));
  }
}
