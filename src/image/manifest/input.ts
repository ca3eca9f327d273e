// This folder finds the images in a store, and checks their manifests, configs and layers against the stated digests.
import { DscError } from '../../base/errors.js';
import { count } from '../../base/words.js';
import type { Needs } from '../layer/result.js';
import type { Scanner } from '../layer/scanner.js';
import type { Store } from '../store/store.js';
import { Blobs } from './blobs.js';
import { readCatalog } from './catalog.js';
import { checkArtifacts } from './check-artifacts.js';
import { startImages, type PendingImage } from './check-images.js';
import { Findings } from './findings.js';
import type { Artifact } from './image.js';
import type { SharedScans } from './layer-scans.js';
import { groupListings, selectImages, type Selection } from './select.js';

export interface PendingInput {
  format: string;
  blobs: Blobs;
  images: PendingImage[];
  artifacts: Artifact[];
}

/** Reads a store's manifests and configs, picks the images asked for, and starts on their layers. */
export async function startInput(
  store: Store,
  scanner: Scanner,
  selection: Selection,
  wanted: Omit<Needs, 'algorithms'>,
  shared: SharedScans,
): Promise<PendingInput> {
  const findings = new Findings();
  const blobs = new Blobs(store, scanner, findings);
  const { format, listings, artifacts, otherPlatforms } = await readCatalog(blobs, selection.platform);
  const all = groupListings(listings);
  if (all.length === 0 && otherPlatforms.length === 0 && findings.faults.length === 0) {
    if (findings.absentPlatforms.size === 0) {
      const contents = artifacts.length > 0 ? `only ${count(artifacts.length, 'artifact')}` : 'no manifest';
      throw new DscError(
        'not-an-image',
        `not an image: it lists ${contents}`,
        'Save or name a container image.',
      );
    }
    findings.fault({ kind: 'missing', message: 'it contains none of the images that its index lists' });
  }
  // The damage may hide the very image that was asked for, so check them all.
  const chosen = findings.faults.length > 0 ? all : selectImages(all, selection, otherPlatforms);
  const skipped = all.length - chosen.length + otherPlatforms.length;
  if (skipped > 0)
    findings.note(`not checked: ${count(skipped, 'other image')}, not selected by the name or platform`);

  const images = await startImages(blobs, chosen, wanted, shared);
  const digests = new Set(
    chosen.flatMap((candidate) => candidate.listings.flatMap(({ manifestDigests }) => manifestDigests)),
  );
  const related =
    skipped > 0
      ? artifacts.filter(({ subject }) => subject !== undefined && digests.has(subject))
      : artifacts;
  return { format, blobs, images, artifacts: await checkArtifacts(blobs, related) };
}
