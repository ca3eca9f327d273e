import { arrayOr, objectOr, type JsonObject } from '../../../base/json.js';
import { arrow, both, type Both } from '../../../base/sides.js';
import { count } from '../../../base/words.js';
import type { Image, Layer } from '../../../image/manifest/image.js';
import { append } from '../lists.js';
import type { ManifestReason } from '../types.js';
import {
  annotationReasons,
  mediaTypeReasons,
  otherFieldReasons,
  reason,
  reasonFrom,
  type Part,
} from './reasons.js';

const MAX_LAYER_NUMBERS = 5;

const compressionOf = ({ compression }: Layer): string =>
  compression === 'none' ? 'uncompressed' : compression;

/** How two layers are stored differently, if that is not because their content differs. */
function storageChange({ a, b }: Both<Layer>): string | undefined {
  if (a.compression !== b.compression) return arrow(compressionOf(a), compressionOf(b));
  if (a.diffId !== b.diffId || a.digest === b.digest) return undefined;
  const [one, two] = [a, b].map(({ digest }) => digest.split(':')[0]);
  return one === two
    ? `the same content in other ${a.compression} bytes, as from another level or compressor`
    : `hashed with ${one} in A and ${two} in B`;
}

function compressionReasons(layers: Both<Layer>[]): ManifestReason[] {
  const numbersByChange = new Map<string, number[]>();
  for (const [at, pair] of layers.entries()) {
    const change = storageChange(pair);
    if (change) append(numbersByChange, change, at + 1);
  }
  const examples = [...numbersByChange].map(([change, numbers]) =>
    numbers.length > MAX_LAYER_NUMBERS
      ? `${count(numbers.length, 'layer')}: ${change}`
      : `${numbers.length > 1 ? 'layers' : 'layer'} ${numbers.join(', ')}: ${change}`,
  );
  return reasonFrom('compression', examples);
}

/** Why two manifests differ. Empty if only their JSON is spelled differently. */
export function manifestReasons(images: Both<Image>, bodies: Both<JsonObject>): ManifestReason[] {
  const layers = images.a.layers
    .slice(0, images.b.layers.length)
    .map((_, at) => both((side) => images[side].layers[at]!));
  const layerParts = layers.map((_, at) => ({
    name: `layer ${at + 1}`,
    ...both((side) => objectOr(arrayOr(bodies[side].layers)[at])),
  }));
  const topParts: Part[] = [
    { name: '', ...bodies },
    { name: 'config', ...both((side) => objectOr(bodies[side].config)) },
  ];
  // Another compression has another media type, which is no second reason.
  const compressedAlike = layerParts.filter(
    (_, at) => layers[at]!.a.compression === layers[at]!.b.compression,
  );
  return [
    ...(images.a.id === images.b.id ? [] : [reason('image-id', 'the image IDs differ')]),
    ...compressionReasons(layers),
    ...mediaTypeReasons([...topParts, ...compressedAlike]),
    ...annotationReasons([...topParts, ...layerParts]),
    ...otherFieldReasons([...topParts, ...layerParts]),
  ];
}
