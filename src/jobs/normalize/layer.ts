import { changedError, isDscError } from '../../base/errors.js';
import { enforceLimit } from '../../base/limits.js';
import type { Chunks } from '../../formats/compression/chunks.js';
import type { LayerContent } from '../../image/result.js';
import { Contents, type Source } from './contents.js';
import type { Item } from './plan.js';
import { END_OF_ARCHIVE, itemHeader, paddingFor } from './tar-headers.js';

export const contentSize = ({ attributes, sameAs }: Item): number =>
  (sameAs === undefined && attributes?.size) || 0;

/** The tar of a planned layer. `layers` are the old ones, up to the one that it replaces. */
export async function* layerTar(
  items: Item[],
  layers: LayerContent[],
  source: Source,
  epoch: number,
): Chunks {
  // Holes are written out as zeros.
  const sparse = layers.at(-1)?.entries.filter((entry) => entry.sparse) ?? [];
  enforceLimit(
    source.limits,
    'expansion',
    sparse.reduce((sum, { size }) => sum + size, 0),
  );
  const hashes = items.flatMap((item) => (contentSize(item) > 0 ? item.attributes!.contentHash : []));
  const contents = new Contents(source, layers, hashes);
  try {
    for (const item of items) {
      yield* itemHeader(item, epoch);
      const size = contentSize(item);
      if (size === 0) continue;
      yield* contents.read(item.attributes!.contentHash, size);
      yield paddingFor(size);
    }
    await contents.finish();
    yield END_OF_ARCHIVE;
  } catch (error) {
    // It was not damaged when it was first read.
    throw isDscError(error, 'damaged') ? changedError(source.reading.label) : error;
  } finally {
    await contents.close();
  }
}
