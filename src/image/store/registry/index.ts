// Reads images from a registry.
// This loads the HTTP stack, so import this file with `import()`. name.ts and options.ts are light.
import { DscError } from '../../../base/errors.js';
import { sha256 } from '../../../base/hash.js';
import type { Store } from '../store.js';
import { locationsOf } from './mirrors.js';
import { parseImageName, type ImageName } from './name.js';
import type { RemoteOptions } from './options.js';
import { Repository } from './repository.js';
import { namedManifest, registryStore } from './store.js';

export type { RegistryOptions } from './options.js';

/** Tries each mirror, and then the registry itself. Where `use` succeeds, it has to close the repository. */
async function fromFirstLocation<T>(
  wanted: ImageName,
  options: RemoteOptions,
  use: (repository: Repository, name: ImageName) => Promise<T>,
): Promise<T> {
  const failures: DscError[] = [];
  for (const { name, insecure } of locationsOf(wanted)) {
    const registry = { ...options.registry, ...(insecure && { plainHttp: true }) };
    const repository = new Repository(name, { ...options, registry });
    try {
      return await use(repository, name);
    } catch (error) {
      repository.close();
      if (!(error instanceof DscError) || error.code === 'interrupted') throw error;
      failures.push(error);
    }
  }
  const last = failures.pop()!;
  const mirrors = failures.map(({ message }) => `; a mirror also failed: ${message}`).join('');
  throw new DscError(last.code, last.message + mirrors, last.hint);
}

/** `reference` is what follows `docker://`. */
export async function openRegistry(reference: string, options: RemoteOptions = {}): Promise<Store> {
  const wanted = parseImageName(reference);
  return fromFirstLocation(wanted, options, async (repository, name) =>
    registryStore(repository, wanted, await namedManifest(repository, name)),
  );
}

/** The digest that pins a name today: that of the index, where the image has several platforms. */
export async function resolveDigest(reference: string, options: RemoteOptions = {}): Promise<string> {
  const wanted = parseImageName(reference);
  if (wanted.digest) return wanted.digest;
  return fromFirstLocation(wanted, options, async (repository, name) => {
    const digest =
      name.digest ??
      (await repository.digestOf(name.tag!)) ??
      `sha256:${sha256((await namedManifest(repository, name)).bytes)}`;
    repository.close();
    return digest;
  });
}
