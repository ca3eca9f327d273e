// Ways in which an input can contain an image that a runtime would run, and that dsc would not look at.
import { posix } from 'node:path';
import { isDscError } from '../../base/errors.js';
import { isObject, objectOr, parseJson, type Json } from '../../base/json.js';
import { limitError } from '../../base/limits.js';
import { shorten } from '../../base/words.js';
import { collect, peek } from '../../formats/compression/chunks.js';
import { sniffCompression } from '../../formats/compression/sniff.js';
import { BLOCK, hasValidChecksum } from '../../formats/tar/block.js';
import type { Irregularity } from '../fingerprint/parts.js';
import type { Member } from '../store/store.js';
import type { Blobs, Document } from './blobs.js';
import type { BlobRef } from './descriptor.js';
import { goStruct } from './go-fields.js';
import type { ArtifactListing, Listing } from './listing.js';
import { tagsOf } from './names.js';
import { IMAGE_CONFIG_TYPE, realPlatform } from './oci-index.js';

function report(blobs: Blobs, blob: string, message: string): void {
  blobs.findings.fault({ kind: 'disagreement', message, blob });
}

async function headOf(blobs: Blobs, member: Member): Promise<Buffer> {
  if (member.passed) return member.passed.head;
  const { head, all } = await peek(blobs.scanner.guard(member.chunks()), BLOCK);
  await all[Symbol.asyncIterator]().return?.();
  return head;
}

/** Whether a blob is a JSON object with one of these fields. Go's reader accepts JSON that dsc's refuses. */
async function hasField(blobs: Blobs, ref: BlobRef, fields: string[]): Promise<boolean> {
  const { limits } = blobs.scanner;
  const member = await blobs.find(ref);
  if (!member || !/^\s*(\{|$)/.test((await headOf(blobs, member)).toString('latin1')) || member.size === 0)
    return false;
  // No runtime reads a manifest or config of this size.
  if (member.size > limits['json-size']) return false;
  if (member.passed && !blobs.store.rereadable) throw limitError(limits, 'pipe-memory');
  const bytes = await collect(blobs.scanner.guard(member.chunks()), member.size);
  if (!bytes) return false;
  try {
    const struct = goStruct(parseJson(bytes, limits), fields, 'it');
    return fields.some((field) => struct[field] !== undefined);
  } catch (error) {
    if (!isDscError(error, 'damaged')) throw error;
    return isLooseJson(bytes);
  }
}

function isLooseJson(bytes: Buffer): boolean {
  try {
    return isObject(JSON.parse(bytes.toString()) as Json);
  } catch {
    return false;
  }
}

async function hasTarLayer(blobs: Blobs, layers: BlobRef[]): Promise<boolean> {
  for (const ref of layers) {
    const member = await blobs.find(ref);
    const head = member && (await headOf(blobs, member));
    if (head ? hasValidChecksum(head) || sniffCompression(head) !== 'none' : ref.foreign) return true;
  }
  return false;
}

/** podman ignores the media types of layers, and of the entries of an index. */
async function canRun(blobs: Blobs, artifact: ArtifactListing, competes: boolean): Promise<boolean> {
  const { config, blobs: layers, entry } = artifact;
  if (!entry.format) return hasField(blobs, layers[0]!, ['layers', 'manifests', 'fsLayers']);
  if (!config) return false;
  const typed = entry.format === 'docker' || IMAGE_CONFIG_TYPE.test(config.mediaType ?? '');
  if (layers.length === 0 ? !competes : !(await hasTarLayer(blobs, layers))) return false;
  return (typed && competes) || hasField(blobs, config, ['rootfs']);
}

/**
 * An artifact that a runtime would run is damage. One that a runtime may pick in place of an image, and then
 * fails on or runs in another way (as WebAssembly), is returned.
 */
export async function checkArtifactsAreNoImages(
  blobs: Blobs,
  artifacts: ArtifactListing[],
  images: Listing[],
): Promise<Irregularity[]> {
  const imageNames = new Set(images.flatMap(tagsOf));
  const found: Irregularity[] = [];
  for (const artifact of artifacts) {
    const { digest, kind, entry } = artifact;
    const listedAs = entry.nested
      ? realPlatform(entry)
      : tagsOf(artifact).find((name) => imageNames.has(name));
    // Runtimes take an entry without a platform if no other fits.
    const competes = listedAs !== undefined || (entry.nested && entry.platform === undefined);
    if (await canRun(blobs, artifact, competes)) {
      report(blobs, digest, `${digest} is labelled as an ${kind}, but a runtime would run it as an image`);
    } else if (listedAs !== undefined) {
      const detail = `the index lists the ${kind} ${digest.slice(0, 19)} as ${shorten(listedAs, 200)}, so a runtime may pick it; dsc does not compare it`;
      found.push({ part: 'index', value: `artifact ${digest}`, detail });
    }
  }
  return found;
}

/** containerd finds a blob by its content, whatever its file is called. So an absent blob may be there after all. */
export async function checkAbsentBlobs(blobs: Blobs, listings: Listing[]): Promise<void> {
  const { absentBlobs } = blobs.findings;
  if (absentBlobs.size === 0) return;
  const named = await Promise.all(
    listings.flatMap(({ layers }) => layers.filter(({ digest }) => digest).map((ref) => blobs.find(ref))),
  );
  const layers = new Set(named.map((member) => member?.id));
  const others = (blobs.store.members?.() ?? []).filter(({ id }) => !layers.has(id));
  for (const scan of blobs.scanAll(
    others.map((member) => [member, { depth: 'blob', algorithms: ['sha256'] }]),
  )) {
    const digest = (await scan.facts).digests.sha256!;
    if (absentBlobs.has(digest))
      report(
        blobs,
        digest,
        `the archive has ${digest} under a wrong file name, so only containerd would load it`,
      );
  }
}

/** Docker before 29 reads the files of Docker 1.9 if there is no manifest.json. */
export function checkLegacyFiles(blobs: Blobs, root: string): void {
  const top = blobs.store.list();
  if (top.includes('manifest.json')) return;
  const legacy = top.includes('repositories') ? 'repositories' : posix.join(root || 'blobs', 'json');
  if (legacy === 'repositories' || blobs.store.list(root || 'blobs').includes('json'))
    report(
      blobs,
      legacy,
      `it has ${legacy} but no manifest.json, so Docker would load another image from its files in the old format`,
    );
}

/** skopeo's `dir:` reads manifest.json even if there is an index.json. */
export function checkLoneManifest(blobs: Blobs, manifest: Document, listed: string[]): void {
  const fields = goStruct(objectOr(manifest.value), ['schemaVersion'], 'manifest.json');
  if (fields.schemaVersion === undefined || listed.includes(manifest.blob.digest))
    blobs.findings.note('not checked: manifest.json, which is not a list of images');
  else
    report(
      blobs,
      'manifest.json',
      'manifest.json and index.json disagree: manifest.json is a manifest that the index does not list',
    );
}
