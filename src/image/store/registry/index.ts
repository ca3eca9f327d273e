// Reads images from a registry.
// This loads the HTTP stack, so import this file with `import()`. name.ts and options.ts are light.
import { sha256 } from '../../../base/hash.js';
import type { Store } from '../store.js';
import { parseImageName } from './name.js';
import type { RemoteOptions } from './options.js';
import { Repository } from './repository.js';
import { namedManifest, registryStore } from './store.js';

export type { RegistryOptions } from './options.js';

/** `reference` is what follows `docker://`. */
export async function openRegistry(reference: string, options: RemoteOptions = {}): Promise<Store> {
  const name = parseImageName(reference);
  const repository = new Repository(name, options);
  try {
    return await registryStore(repository, name);
  } catch (error) {
    repository.close();
    throw error;
  }
}

/** The digest that pins a name today: that of the index, where the image has several platforms. */
export async function resolveDigest(reference: string, options: RemoteOptions = {}): Promise<string> {
  const name = parseImageName(reference);
  if (name.digest) return name.digest;
  const repository = new Repository(name, options);
  try {
    return (
      (await repository.digestOf(name.tag!)) ??
      `sha256:${sha256((await namedManifest(repository, name)).bytes)}`
    );
  } finally {
    repository.close();
  }
}
