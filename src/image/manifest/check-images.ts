// Checks the layers of images against their manifests and configs.
import { DscError } from '../../base/errors.js';
import { count } from '../../base/words.js';
import type { Failure } from '../layer/pass.js';
import type { LayerFiles, Needs, Scan } from '../layer/result.js';
import { fingerprintOf } from '../fingerprint/parts.js';
import type { Member } from '../store/store.js';
import { algorithmsFor, describe, nameOf, type Blobs, type Role } from './blobs.js';
import { algorithmOf, type BlobRef } from './descriptor.js';
import { layerSteps } from './history.js';
import type { Image, Layer } from './image.js';
import { scanLayers, type SharedScans } from './layer-scans.js';
import { listingIrregularities } from './manifest-irregularities.js';
import type { Candidate } from './select.js';

/** An image whose layers are being scanned. Its files may be used early, but count only if `finish` gives the image. */
export interface PendingImage {
  names: string[];
  /** Undefined for a layer that is missing. */
  files: (Promise<LayerFiles> | undefined)[];
  /** Waits for the hashes and reports every fault. Undefined if there is one. */
  finish(): Promise<Image | undefined>;
}

interface Slot {
  ref: BlobRef;
  role: Role;
  member?: Member;
  diffId?: string;
}

async function checkLayer(
  blobs: Blobs,
  { ref, role, member, diffId }: Slot,
  scan: Scan | undefined,
): Promise<Layer | undefined> {
  if (!member || !scan) return void blobs.missing(ref, role);
  const where = describe(ref, role);
  const place = { blob: nameOf(ref), layer: role.layer };
  const facts = await scan.facts;
  const { blob, sound } = await blobs.check(ref, member, facts, role);
  // If the digest is wrong, report that damage, and not an error about bytes that are not the layer.
  const report = ({ code, message, hint }: Failure): undefined => {
    if (code === 'damaged')
      blobs.findings.fault({ kind: 'malformed', message: `${where}: ${message}`, ...place });
    else if (sound) throw new DscError(code, message, hint).at(where);
  };
  if (/\+encrypted|erofs|squashfs/.test(ref.mediaType ?? '')) {
    return report({
      code: 'unsupported',
      message: `its type is ${ref.mediaType}`,
      hint: 'dsc reads layers that are tar archives: decrypt or convert the image.',
    });
  }
  if (facts.failure) return report(facts.failure);
  const { failure } = await scan.files;
  if (failure?.code === 'limit') return report(failure);
  const actual = facts.diffIds[algorithmOf(diffId ?? '')]!;
  if (diffId !== undefined && actual !== diffId) {
    const message = `${where}: its diff ID is ${actual}, not ${diffId} as the config states`;
    // For a raw layer with a wrong digest, this is the same fault again.
    if (sound || ref.digest !== diffId)
      blobs.findings.fault({ kind: 'diff-id', message, ...place, expected: diffId, actual });
    return undefined;
  }
  if (failure) return report(failure);
  return sound ? { ...blob, diffId: facts.diffIds.sha256!, compression: facts.compression } : undefined;
}

function titleOf({ names, config }: Candidate): string {
  return [names[0] ?? config?.id.slice(0, 19) ?? 'an image', config?.platform].filter(Boolean).join(' ');
}

async function slotsOf(blobs: Blobs, candidate: Candidate, several: boolean): Promise<Slot[][]> {
  const of = several ? ` of ${titleOf(candidate)}` : '';
  const slots: Slot[][] = [];
  for (const { layers } of candidate.listings) {
    const diffIds = candidate.config?.diffIds ?? [];
    const members = await Promise.all(layers.map((ref) => blobs.find(ref)));
    if (candidate.config && diffIds.length !== layers.length) {
      const message = `the manifest${of} lists ${count(layers.length, 'layer')}, and its config ${count(diffIds.length, 'diff ID')}`;
      blobs.findings.fault({
        kind: 'layer-count',
        message,
        expected: String(diffIds.length),
        actual: String(layers.length),
      });
    }
    slots.push(
      layers.map((ref, at) => ({
        ref,
        member: members[at],
        diffId: diffIds[at],
        role: { what: `layer ${at + 1}${of}`, layer: at + 1 },
      })),
    );
  }
  return slots;
}

function imageOf(
  { names, config, listings }: Candidate,
  checked: (Layer | undefined)[][],
): Image | undefined {
  const whole = (layers: (Layer | undefined)[]): boolean =>
    layers.length === config?.diffIds.length && layers.every(Boolean);
  if (!config || !listings.every(({ sound }) => sound) || !checked.every(whole)) return undefined;
  const steps = layerSteps(config.fields, config.diffIds.length);
  return {
    names,
    platform: config.platform,
    id: config.id,
    configBytes: config.bytes,
    config: config.fields,
    manifest: listings[0]!.manifest,
    manifestDigests: [...new Set(listings.flatMap(({ manifestDigests }) => manifestDigests))],
    layers: checked[0]!.map((layer, at) => ({ ...layer!, step: steps[at] })),
    fingerprint: fingerprintOf([
      ...config.irregularities,
      ...listings.flatMap((listing, at) => listingIrregularities(listing, checked[at] as Layer[])),
    ]),
  };
}

export async function startImages(
  blobs: Blobs,
  candidates: Candidate[],
  wanted: Omit<Needs, 'algorithms'>,
  shared: SharedScans,
): Promise<PendingImage[]> {
  const slots: Slot[][][] = [];
  for (const candidate of candidates) slots.push(await slotsOf(blobs, candidate, candidates.length > 1));
  const requests = slots
    .flat(2)
    .flatMap(({ member, ref, diffId }) =>
      member ? [{ member, diffId, algorithms: algorithmsFor(ref.digest, diffId) }] : [],
    );
  const scans = scanLayers(blobs, requests, wanted, shared);
  const scanOf = ({ member }: Slot): Scan | undefined => member && scans.get(member.id);
  return candidates.map((candidate, at) => ({
    names: candidate.names,
    files: slots[at]![0]!.map((slot) => scanOf(slot)?.files),
    async finish() {
      const checked: (Layer | undefined)[][] = [];
      for (const listing of slots[at]!) {
        const layers: (Layer | undefined)[] = [];
        for (const slot of listing) layers.push(await checkLayer(blobs, slot, scanOf(slot)));
        checked.push(layers);
      }
      return imageOf(candidate, checked);
    },
  }));
}
