// The facts about one pair of images that need no look at their files: levels, layers and sizes.
import { SIDES, type Side } from '../../base/sides.js';
import { matchWithFingerprints } from '../../image/fingerprint/check.js';
import { hashesOf } from '../../image/fingerprint/parts.js';
import type { ImageContent, LayerContent } from '../../image/result.js';
import { strictestMatch } from '../../image/tree/digests.js';
import type { LayerRow } from './layers.js';
import type { Pair } from './match-images.js';
import type { ComparedLayer, ImagePair, LayerPair, SizeChange, Sizes } from './types.js';

function describeLayer({ diffId, size, step, entries }: LayerContent, at: number): ComparedLayer {
  const fileSize = entries.reduce((sum, entry) => sum + entry.size, 0);
  return { number: at + 1, diffId, size, fileSize, ...(step && { step }) };
}

function sizeChange(a: Sizes | undefined, b: Sizes | undefined): SizeChange {
  return { storedBytes: (b?.size ?? 0) - (a?.size ?? 0), fileBytes: (b?.fileSize ?? 0) - (a?.fileSize ?? 0) };
}

function describeImage({ names, platform, digests }: ImageContent, layers: Sizes[]): ImagePair[Side] {
  const total = (key: keyof Sizes): number => layers.reduce((sum, layer) => sum + layer[key], 0);
  return { names, platform, digests, size: total('size'), fileSize: total('fileSize') };
}

export function summarisePair(pair: Pair, rows: LayerRow[]): ImagePair {
  const { a, b } = pair;
  const images: Pick<ImagePair, Side> = {};
  const layers: Omit<LayerPair, 'sizeChange'>[] = rows.map(({ state }) => ({ state }));
  for (const side of SIDES) {
    const image = pair[side];
    if (!image) continue;
    const own = image.layers.map(describeLayer);
    images[side] = describeImage(image, own);
    for (const [at, row] of rows.entries()) if (row[side] !== undefined) layers[at]![side] = own[row[side]];
  }
  return {
    platform: (a ?? b)!.platform,
    match:
      a && b
        ? matchWithFingerprints(
            strictestMatch(a.digests, b.digests),
            hashesOf(a.fingerprint),
            hashesOf(b.fingerprint),
          )
        : 'none',
    ...images,
    sizeChange: sizeChange(images.a, images.b),
    layers: layers.map((layer) => ({ ...layer, sizeChange: sizeChange(layer.a, layer.b) })),
    packages: [],
  };
}
