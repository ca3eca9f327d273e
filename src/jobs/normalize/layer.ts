import { changedError, isDscError } from '../../base/errors.js';
import { enforceLimit } from '../../base/limits.js';
import { piecesOf } from '../../formats/byte-source.js';
import type { Chunks } from '../../formats/compression/chunks.js';
import { Spool } from '../../formats/spool.js';
import { END_OF_ARCHIVE, paddingFor } from '../../formats/tar/write.js';
import type { LayerContent } from '../../image/result.js';
import { Blocks } from './blocks.js';
import { Contents, type Source } from './contents.js';
import { FilesInPlace } from './files-in-place.js';
import type { Item } from './plan.js';
import type { StripItem } from './strip/plan.js';
import type { Rewriter } from './strip/rewriter.js';
import { itemHeader } from './tar-headers.js';

export const contentSize = ({ attributes, sameAs }: Item): number =>
  (sameAs === undefined && attributes?.size) || 0;

/** The header has the new size, so the whole file is rewritten first. */
async function* stampedFile(item: StripItem, body: Chunks, rewriter: Rewriter, epoch: number): Chunks {
  const old = new Spool(contentSize(item));
  let content = old;
  try {
    for await (const chunk of body) old.write(chunk);
    content = (await rewriter.rewrite(item, old)) ?? old;
    yield itemHeader({ ...item, attributes: { ...item.attributes!, size: content.size } }, epoch);
    yield* piecesOf(content);
    yield paddingFor(content.size);
  } finally {
    old.close();
    content.close();
  }
}

function* fromFiles(items: Item[], files: FilesInPlace, blocks: Blocks, epoch: number): Generator<Buffer> {
  try {
    for (const item of items) {
      yield* blocks.add(itemHeader(item, epoch));
      const size = contentSize(item);
      if (size === 0) continue;
      yield* blocks.addFile(files.file(item.attributes!.contentHash));
      yield* blocks.add(paddingFor(size));
    }
  } finally {
    files.close();
  }
}

async function* fromStream(
  items: StripItem[],
  contents: Contents,
  blocks: Blocks,
  epoch: number,
  rewriter?: Rewriter,
): Chunks {
  try {
    for (const item of items) {
      const size = contentSize(item);
      const body = size > 0 ? contents.read(item.attributes!.contentHash, size) : undefined;
      const stamped = body && item.stamped && rewriter && stampedFile(item, body, rewriter, epoch);
      // `yield*` would wait for a promise also where no block is full.
      if (!stamped) for (const block of blocks.add(itemHeader(item, epoch))) yield block;
      if (!body) continue;
      for await (const piece of stamped || body) for (const block of blocks.add(piece)) yield block;
      if (!stamped) for (const block of blocks.add(paddingFor(size))) yield block;
    }
    await contents.finish();
  } finally {
    await contents.close();
  }
}

/** The tar of a planned layer, in large blocks. `layers` are the old ones, up to the one that it replaces. */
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
  // The check of a stripped image passes over time stamps, so there the old layer must be hashed again.
  const files = rewriter ? undefined : FilesInPlace.find(source.reading, layers, hashes);
  const blocks = new Blocks();
  try {
    yield* files
      ? fromFiles(items, files, blocks, epoch)
      : fromStream(items, new Contents(source, layers, hashes), blocks, epoch, rewriter);
  } catch (error) {
    // It was not damaged when it was first read.
    throw isDscError(error, 'damaged') ? changedError(source.reading.label) : error;
  }
  yield* blocks.add(END_OF_ARCHIVE);
  yield blocks.rest;
}
