import { changedError, isDscError } from '../../base/errors.js';
import { enforceLimit } from '../../base/limits.js';
import { piecesOf } from '../../formats/byte-source.js';
import type { Chunks } from '../../formats/compression/chunks.js';
import { Spool } from '../../formats/spool.js';
import type { LayerContent } from '../../image/result.js';
import { Contents, type Source } from './contents.js';
import type { Item } from './plan.js';
import type { StripItem } from './strip/plan.js';
import type { Rewriter } from './strip/rewriter.js';
import { END_OF_ARCHIVE, itemHeader, paddingFor } from './tar-headers.js';

export const contentSize = ({ attributes, sameAs }: Item): number =>
  (sameAs === undefined && attributes?.size) || 0;

/** The header has the new size, so the whole file is rewritten first. */
async function* stampedFile(item: StripItem, body: Chunks, rewriter: Rewriter, epoch: number): Chunks {
  const old = new Spool(contentSize(item));
  let content = old;
  try {
    for await (const chunk of body) old.write(chunk);
    content = (await rewriter.rewrite(item, old)) ?? old;
    yield* itemHeader({ ...item, attributes: { ...item.attributes!, size: content.size } }, epoch);
    yield* piecesOf(content);
    yield paddingFor(content.size);
  } finally {
    old.close();
    content.close();
  }
}

/** The tar of a planned layer. `layers` are the old ones, up to the one that it replaces. */
export async function* layerTar(
  items: StripItem[],
  layers: LayerContent[],
  source: Source,
  epoch: number,
  rewriter?: Rewriter,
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
      const size = contentSize(item);
      const body = size > 0 && contents.read(item.attributes!.contentHash, size);
      if (body && item.stamped && rewriter) {
        yield* stampedFile(item, body, rewriter, epoch);
        continue;
      }
      yield* itemHeader(item, epoch);
      if (!body) continue;
      yield* body;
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
