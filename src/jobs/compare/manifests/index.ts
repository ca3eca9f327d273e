// Why two images have different digests in a registry. None of this changes a level.
import { objectOr, type JsonObject } from '../../../base/json.js';
import { both, type Both } from '../../../base/sides.js';
import { topIndexOf } from '../../../image/manifest/top-index.js';
import type { ImageContent, Reading } from '../../../image/result.js';
import type { Pair } from '../match-images.js';
import type { ManifestDifference } from '../types.js';
import { indexReasons } from './image-index.js';
import { manifestReasons } from './image-manifest.js';
import { reason } from './reasons.js';

interface Stored {
  digest: string;
  body: JsonObject;
}

function stored({ documents }: Reading, digest: string): Stored {
  return { digest, body: objectOr(documents.get(digest)) };
}

/** What a tag of the image resolves to: its top index, or else its manifest. */
function topDocument(reading: Reading, image: ImageContent): Stored {
  return stored(reading, topIndexOf(image, reading.documents) ?? image.manifestDigests[0]!);
}

/** An image that has no manifest, as in a save by Docker 24 or older, has no registry digest to compare. */
export function diffManifests(readings: Both<Reading>, pairs: Pair[]): ManifestDifference[] {
  const indexes = new Map<string, ManifestDifference>();
  const manifests: ManifestDifference[] = [];
  for (const [image, { a, b }] of pairs.entries()) {
    if (!a?.manifest || !b?.manifest) continue;
    const images = { a, b };
    const own = both((side) => stored(readings[side], images[side].manifest!.digest));
    if (own.a.digest !== own.b.digest) {
      const reasons = manifestReasons(images, { a: own.a.body, b: own.b.body });
      manifests.push({ document: 'manifest', image, a: own.a.digest, b: own.b.digest, reasons });
    }
    const top = both((side) => topDocument(readings[side], images[side]));
    const indexed = both((side) => top[side].digest !== own[side].digest);
    const key = top.a.digest + top.b.digest;
    if (top.a.digest === top.b.digest || !(indexed.a || indexed.b) || indexes.has(key)) continue;
    const reasons = indexReasons(both((side) => (indexed[side] ? top[side].body : undefined)));
    indexes.set(key, { document: 'index', a: top.a.digest, b: top.b.digest, reasons });
  }
  const all = [...indexes.values(), ...manifests];
  for (const { reasons } of all)
    if (reasons.length === 0)
      reasons.push(reason('json-form', 'the same fields and values, in other JSON bytes: order or spacing'));
  return all;
}
