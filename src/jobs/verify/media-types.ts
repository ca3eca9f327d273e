import { shorten } from '../../base/words.js';
import type { Compression } from '../../formats/compression/sniff.js';
import type { Image, Layer } from '../../image/manifest/image.js';
import type { Check } from './combine.js';

/** Undefined for a media type that does not say. */
function statedCompression({ mediaType = '' }: Layer): Compression | undefined {
  if (mediaType.endsWith('.tar')) return 'none';
  return /[+.](gzip|zstd)$/.exec(mediaType)?.[1] as Compression | undefined;
}

/** dsc reads a layer by its bytes, but a tool that trusts the media type fails on it or converts it. */
export function checkMediaTypes({ layers }: Image): Check {
  const wrong = layers.filter(
    (layer) => (statedCompression(layer) ?? layer.compression) !== layer.compression,
  );
  const [first] = wrong;
  if (!first) return {};
  const bytes = first.compression === 'none' ? 'uncompressed' : `compressed with ${first.compression}`;
  const more = wrong.length > 1 ? ` (${wrong.length} layers have a wrong media type)` : '';
  const cause = `layer ${layers.indexOf(first) + 1} is ${bytes}, but its media type is ${shorten(first.mediaType!, 100)}`;
  return { notes: [`${cause}${more}; some tools refuse such a layer, or convert it and change the digest`] };
}
