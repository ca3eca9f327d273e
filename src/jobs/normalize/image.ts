// Writes one image: its layers, its config and its manifest.
import { createHash } from 'node:crypto';
import { DscError } from '../../base/errors.js';
import { objectOr, type JsonObject } from '../../base/json.js';
import type { WorkOptions } from '../../base/work-options.js';
import type { Chunks } from '../../formats/compression/chunks.js';
import { decode } from '../../formats/compression/decompress.js';
import { rootChanges } from '../../image/fingerprint/index.js';
import type { ImageContent, Reading } from '../../image/result.js';
import type { Image, Layer } from '../../image/manifest/image.js';
import { platformOf } from '../../image/manifest/platform.js';
import type { Archive, Descriptor, WrittenBlob } from './archive.js';
import type { Source } from './contents.js';
import type { Gzip } from './gzip.js';
import { normalHistory } from './normal-history.js';
import { contentSize, layerTar } from './layer.js';
import { Planner, refuseUnsafeItems, type Item } from './plan.js';
import type { StrippedNoise } from './strip/log.js';
import { Rewriter } from './strip/rewriter.js';

export interface Rewrite extends Pick<WorkOptions, 'onProgress'> {
  archive: Archive;
  source: Source;
  epoch: number;
  gzip?: Gzip;
  /** The images were read with `ignoreNoise`. */
  stripNoise?: boolean;
  base?: Reading<Image>;
  /** Layers that are written already, by the diff IDs of the old layers up to them. Images often share some. */
  written: Map<string, NewLayer>;
}

interface NewLayer {
  mediaType: string;
  annotations?: JsonObject;
  blob: WrittenBlob;
  /** Absent if it is the blob's digest. */
  diffId?: string;
}

export interface NewImage {
  manifest: Descriptor;
  config: Descriptor;
  layers: Descriptor[];
  baseLayers: number;
  stripped?: StrippedNoise;
}

const OCI = 'application/vnd.oci.image';
const LAYER_TYPE = `${OCI}.layer.v1.tar`;

/** The longest of the base's images that `image` starts with. */
function baseOf(image: Image, base: Reading<Image>): Image {
  const found = base.images
    .filter(({ layers }) => layers.every(({ diffId }, at) => diffId === image.layers[at]?.diffId))
    .sort(
      (a, b) =>
        Number(b.platform === image.platform) - Number(a.platform === image.platform) ||
        b.layers.length - a.layers.length,
    );
  if (found[0]) return found[0];
  throw new DscError(
    'usage',
    `the image for ${image.platform} does not start with the layers of ${base.label}`,
    'Give the exact base image that it was built on. The tag may have moved since, so use the digest.',
  );
}

/** The base's own blob, which is the one that registries have. OCI has no type for xz or bzip2. */
async function copyLayer(layer: Layer, { archive, base, source }: Rewrite): Promise<NewLayer> {
  const { compression, diffId, annotations } = layer;
  const blob = base!.openBlob(layer);
  return compression === 'gzip' || compression === 'zstd'
    ? { mediaType: `${LAYER_TYPE}+${compression}`, annotations, blob: await archive.blob(blob), diffId }
    : { mediaType: LAYER_TYPE, blob: await archive.blob(decode(compression, blob, source.limits)), diffId };
}

async function writeLayer(
  items: Item[],
  image: ImageContent,
  at: number,
  rewrite: Rewrite,
  rewriter?: Rewriter,
): Promise<NewLayer> {
  const { archive, source, epoch, gzip, onProgress } = rewrite;
  const hash = gzip && createHash('sha256');
  const progress = { label: `writing layer ${at + 1} of ${image.layers.length}`, done: 0, total: 0 };
  for (const item of items) progress.total += contentSize(item);
  async function* tar(): Chunks {
    for await (const chunk of layerTar(items, image.layers.slice(0, at + 1), source, epoch, rewriter)) {
      hash?.update(chunk);
      progress.done += chunk.length;
      onProgress?.({ ...progress });
      yield chunk;
    }
  }
  try {
    refuseUnsafeItems(items);
    const blob = await archive.blob(gzip ? gzip.compress(tar()) : tar());
    const diffId = hash && `sha256:${hash.digest('hex')}`;
    return { mediaType: gzip ? `${LAYER_TYPE}+gzip` : LAYER_TYPE, blob, diffId };
  } catch (error) {
    const refused = error instanceof DscError && ['unsupported', 'limit'].includes(error.code);
    throw refused ? error.at(`${source.reading.label}, layer ${at + 1}`) : error;
  }
}

/** An index may file an image under another platform than its config states, and then the index counts. */
function platformFields({ normalConfig, platform }: ImageContent): JsonObject {
  const [os, architecture, variant] = platform.split('/');
  const stated = platformOf(normalConfig) === platform ? normalConfig : {};
  return {
    os,
    architecture,
    variant: stated.variant ?? variant,
    'os.version': normalConfig['os.version'],
    'os.features': normalConfig['os.features'],
  };
}

/** What takes the place of each old layer. Undefined for one that changes nothing. */
async function writeLayers(
  image: ImageContent,
  base: Image | undefined,
  rewrite: Rewrite,
  rewriter?: Rewriter,
): Promise<(NewLayer | undefined)[]> {
  const { source, written } = rewrite;
  const planner = new Planner(source.limits);
  // podman applies an unusual mode or owner of /, so it has to stay.
  const roots = rootChanges(image.survey);
  const placed: (NewLayer | undefined)[] = [];
  // What counts as noise depends on the whole image, so stripped layers are not taken from another.
  let chain = rewriter ? `${image.id} ${image.platform} ` : '';
  for (const [at, { entries, diffId }] of image.layers.entries()) {
    const rootItems = roots
      .filter(({ layer }) => layer === at)
      .map(({ node }) => ({ path: '', attributes: node }));
    const items = [...rootItems, ...(rewriter?.plan.layers[at] ?? planner.next(entries))];
    const kept = base?.layers[at];
    chain += diffId;
    const key = kept?.digest ?? `new ${chain}`;
    if (!written.has(key) && (kept || items.length > 0))
      written.set(
        key,
        await (kept ? copyLayer(kept, rewrite) : writeLayer(items, image, at, rewrite, rewriter)),
      );
    placed.push(written.get(key));
  }
  // Some loaders refuse an image without layers.
  if (!placed.some(Boolean)) placed[0] = await writeLayer([], image, 0, rewrite);
  return placed;
}

async function describeLayer(layer: NewLayer): Promise<{ descriptor: Descriptor; diffId: string }> {
  const { mediaType, annotations, blob } = layer;
  const digest = await blob.digest;
  return { descriptor: { mediaType, digest, size: blob.size, annotations }, diffId: layer.diffId ?? digest };
}

export async function writeImage(image: ImageContent, rewrite: Rewrite): Promise<NewImage> {
  const { archive, source, epoch } = rewrite;
  const base = rewrite.base && baseOf(image, rewrite.base);
  const baseLayers = base?.layers.length ?? 0;
  const rewriter = rewrite.stripNoise ? new Rewriter(image, baseLayers, epoch, source.limits) : undefined;
  const placed = await writeLayers(image, base, rewrite, rewriter);

  const layers = await Promise.all(placed.flatMap((layer) => (layer ? describeLayer(layer) : [])));
  const created = new Date(epoch * 1000).toISOString().replace('.000', '');
  const { normalConfig } = image;
  const config = await archive.document(`${OCI}.config.v1+json`, {
    ...normalConfig,
    created,
    config: normalConfig.config ?? {},
    rootfs: { ...objectOr(normalConfig.rootfs), diff_ids: layers.map(({ diffId }) => diffId) },
    history: normalHistory(image.config, placed.map(Boolean), created, base),
  });
  const body = {
    schemaVersion: 2,
    mediaType: `${OCI}.manifest.v1+json`,
    config,
    layers: layers.map(({ descriptor }) => descriptor),
  };
  const manifest = { ...(await archive.document(body.mediaType, body)), platform: platformFields(image) };
  return { manifest, config, layers: body.layers, baseLayers, stripped: rewriter?.log.result() };
}
