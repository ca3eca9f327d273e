// What a store contains: finds its manifests, whatever its format, and reads them down to the configs.
import { posix } from 'node:path';
import { DscError } from '../../base/errors.js';
import { isObject } from '../../base/json.js';
import { enforceLimit } from '../../base/limits.js';
import { noManifest } from '../store/diagnose.js';
import type { Store } from '../store/store.js';
import type { Blobs, Document } from './blobs.js';
import { readConfigs, type Described } from './read-configs.js';
import { markCompetitors } from './competitors.js';
import { crossCheck } from './cross-check.js';
import type { Naming } from './descriptor.js';
import { parseDockerList, type DockerListing } from './docker-list.js';
import {
  checkAbsentBlobs,
  checkArtifactsAreNoImages,
  checkLegacyFiles,
  checkLoneManifest,
} from './hidden-images.js';
import { IndexWalker, type IndexContents } from './oci-index.js';

export interface Catalog extends Omit<IndexContents, 'listings'> {
  format: string;
  listings: Described[];
}

const TOP_FILES = ['index.json', 'manifest.json'];
const MOST_FOLDERS = 8;

/** The top, or the one folder that contains the image, as when a layout was packed with its folder. */
function rootOf(store: Store): string | undefined {
  const hasImage = (names: string[]): boolean => TOP_FILES.some((file) => names.includes(file));
  const top = store.list();
  if (hasImage(top)) return '';
  const folders = top.length > MOST_FOLDERS ? [] : top.filter((name) => hasImage(store.list(name)));
  return folders.length === 1 ? folders[0] : undefined;
}

async function topDocument(blobs: Blobs, root: string, name: string): Promise<Document | undefined> {
  const ref = { paths: [posix.join(root, name)] };
  const member = await blobs.find(ref);
  if (member) return blobs.document(ref, member, { what: ref.paths[0]! });
  if (blobs.store.list(root).includes(name))
    blobs.findings.fault({
      kind: 'missing',
      message: `${name} is not a file, or is a broken link`,
      blob: name,
    });
  return undefined;
}

/** Adds the sizes that `LayerSources` states to the layers that they are about. */
function withStatedSizes(listing: Described<DockerListing>): Described {
  const layers = listing.layers.map((ref) => {
    const { digest = 'none', digestMayBeDiffId } = ref;
    const size =
      digestMayBeDiffId || listing.knownWrongSizes.has(digest) ? undefined : listing.statedSizes.get(digest);
    return typeof size === 'number' ? { ...ref, size } : ref;
  });
  return { ...listing, layers };
}

export async function readCatalog(blobs: Blobs, platform?: string): Promise<Catalog> {
  const { store, findings } = blobs;
  if (store.damage) findings.fault({ kind: 'archive', message: store.damage });
  const root = rootOf(store);
  if (root === undefined && !store.damage) throw noManifest(store.list());
  if (root === undefined) return { format: 'tar archive', listings: [], artifacts: [], otherPlatforms: [] };

  const index = await topDocument(blobs, root, 'index.json');
  const manifest = await topDocument(blobs, root, 'manifest.json');
  const isList = Array.isArray(manifest?.value);
  const list = isList
    ? findings.parsing('manifest.json', 'manifest.json', () =>
        parseDockerList(manifest.value!, root, manifest.sound),
      )
    : [];
  enforceLimit(blobs.scanner.limits, 'manifests', list?.length ?? 0);

  let contents: IndexContents = { listings: [], artifacts: [], otherPlatforms: [] };
  let format = 'docker save';
  if (index) {
    // apko adds an index to a tarball in crane's style, which has no blobs folder.
    const flat = isList && !store.list(root).includes('blobs');
    const naming: Naming = (algorithm, hex) =>
      (flat ? [`${algorithm}:${hex}`, `${hex}.tar.gz`] : [`blobs/${algorithm}/${hex}`]).map((name) =>
        posix.join(root, name),
      );
    contents = await new IndexWalker(blobs, naming, isList ? undefined : platform).walk(
      index,
      'index.json',
      [],
    );
    format = isList ? 'docker save with OCI layout' : 'OCI layout';
    if (manifest?.value !== undefined && !isList)
      checkLoneManifest(
        blobs,
        manifest,
        contents.listings.flatMap(({ manifestDigests }) => manifestDigests),
      );
  } else if (isObject(manifest?.value) && 'schemaVersion' in manifest.value) {
    const naming: Naming = (algorithm, hex) =>
      [hex, `${algorithm}-${hex}`]
        .flatMap((name) => [name, `${name}.manifest.json`])
        .map((name) => posix.join(root, name));
    contents = await new IndexWalker(blobs, naming, platform).walk(manifest, 'manifest.json', [
      manifest.blob.digest,
    ]);
    format = 'skopeo dir';
  } else if (manifest?.value !== undefined && !isList) {
    throw new DscError(
      'not-an-image',
      'not an image: its manifest.json does not describe an image',
      'Make one with `docker save -o image.tar NAME`.',
    );
  }

  const indexed = await readConfigs(blobs, contents.listings);
  const listed = await readConfigs(blobs, list ?? []);
  if (index?.value !== undefined && listed.length > 0) await crossCheck(blobs, indexed, listed);
  markCompetitors(indexed);
  markCompetitors(listed);
  const catalog = { ...contents, format, listings: [...indexed, ...listed.map(withStatedSizes)] };
  await checkWholeInput(blobs, catalog, root);
  return catalog;
}

/** Looks for what the listings do not show. What it finds is about every image in the input. */
async function checkWholeInput(blobs: Blobs, { listings, artifacts }: Catalog, root: string): Promise<void> {
  checkLegacyFiles(blobs, root);
  await checkAbsentBlobs(blobs, listings);
  const found = [
    ...(await checkArtifactsAreNoImages(blobs, artifacts, listings)),
    ...(blobs.store.irregularities ?? []),
  ];
  for (const listing of listings) listing.irregularities.push(...found);
}
