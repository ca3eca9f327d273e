// One image of a registry, dressed as an OCI layout.
import { DscError } from '../../../base/errors.js';
import { sha256 } from '../../../base/hash.js';
import { chunksOf } from '../../../formats/compression/chunks.js';
import { Lanes } from '../../../base/workers/lanes.js';
import type { BlobHint, Member, Store } from '../store.js';
import { DIGEST, fullName, type ImageName } from './name.js';
import type { Manifest, Repository } from './repository.js';

const INDEX = 'index.json';
const LOOK_UPS_AT_ONCE = 8;

const inMemory = (id: string, bytes: Buffer): Member => ({
  id,
  size: bytes.length,
  chunks: () => chunksOf(bytes),
});

export async function namedManifest(repository: Repository, name: ImageName): Promise<Manifest> {
  const manifest = await repository.manifest(name.digest ?? name.tag!);
  if (manifest) return manifest;
  const hint = `Check the repository and the ${name.digest ? 'digest' : 'tag'}.`;
  throw new DscError('not-found', `the registry has no image ${fullName(name)}`, hint);
}

/** `top` is the manifest that `name` refers to. */
export function registryStore(repository: Repository, name: ImageName, top: Manifest): Store {
  // What was asked for or claimed, not what came: the reader's check then catches a registry that lies.
  const digest = name.digest ?? top.digest ?? `sha256:${sha256(top.bytes)}`;
  const annotations = { 'io.containerd.image.name': fullName(name) };
  const descriptor = { mediaType: top.mediaType, digest, size: top.bytes.length, annotations };
  const index = inMemory(INDEX, Buffer.from(JSON.stringify({ schemaVersion: 2, manifests: [descriptor] })));

  const lanes = new Lanes(LOOK_UPS_AT_ONCE);
  const lookUp = async (id: string, { kind, size = 0 }: BlobHint): Promise<Member | undefined> => {
    if (kind === 'blob')
      return (await repository.mayHold(id))
        ? { id, size, remote: true, chunks: () => repository.download(id, size) }
        : undefined;
    const manifest = id === digest ? top : await repository.manifest(id);
    return manifest && inMemory(id, manifest.bytes);
  };
  const found = new Map<string, Promise<Member | undefined>>();
  return {
    rereadable: true,
    find(path, hint = { kind: 'blob' }) {
      const id = path.replace(/^blobs\/(\w+)\//, '$1:');
      if (!DIGEST.test(id)) return Promise.resolve(path === INDEX ? index : undefined);
      const key = `${hint.kind} ${id}`;
      if (!found.has(key))
        found.set(
          key,
          lanes.use(() => lookUp(id, hint)),
        );
      return found.get(key)!;
    },
    list: (folder) => (folder ? [] : [INDEX]),
    close: () => Promise.resolve(repository.close()),
  };
}
