// Gives one build its own, empty `RUN --mount=type=cache` folders. With `--no-cache`, BuildKit would empty the
// user's caches, while podman and buildah would reuse them, so that both builds could get the same old files.
import { randomBytes } from 'node:crypto';
import { mkdir, readFile } from 'node:fs/promises';
import { writeError } from '../../base/errors.js';
import { queryBuilder, type Builder } from './builders.js';

export interface OwnCaches {
  /** They go last on the command line, so that they override the user's. */
  args: string[];
  env?: Record<string, string>;
  remove?: () => Promise<unknown>;
}

async function mayMountCache(dockerfile: string | undefined): Promise<boolean> {
  const text = dockerfile && (await readFile(dockerfile, 'latin1').catch(() => undefined));
  return !text || /--mount=/.test(text);
}

/** `folder` is a new name in the workspace, which is removed after the builds. */
export async function ownCaches(
  builder: Builder,
  dockerfile: string | undefined,
  folder: string,
): Promise<OwnCaches> {
  if (builder.name === 'docker') {
    const namespace = `dsc-rebuild-${randomBytes(8).toString('hex')}`;
    return { args: [`--build-arg=BUILDKIT_CACHE_MOUNT_NS=${namespace}`] };
  }
  // podman and buildah keep their caches in TMPDIR. On other systems, podman finds its virtual machine there.
  if (process.platform !== 'linux' || !(await mayMountCache(dockerfile))) return { args: [] };
  await mkdir(folder, { recursive: true }).catch((error: unknown) =>
    Promise.reject(writeError(folder, error)),
  );
  // A rootless build leaves files that belong to other user IDs, which only its user namespace can remove.
  const remove = (): Promise<unknown> => queryBuilder(builder, ['unshare', 'rm', '-rf', '--', folder]);
  return { args: [], env: { TMPDIR: folder }, remove: process.getuid?.() === 0 ? undefined : remove };
}
