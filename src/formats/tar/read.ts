import { asBuffer } from '../../base/bytes.js';
import { enforceLimit, type Limits } from '../../base/limits.js';
import type { Chunks } from '../compression/chunks.js';
import type { TarHeader } from './entry.js';
import { TarParser, type TarEvent } from './parser.js';

export interface TarItem {
  header: TarHeader;
  /** Holes come as zeros. What is not read before the next item is skipped. */
  body: Chunks;
}

let zeros: Buffer | undefined;

/** The entries of an uncompressed tar stream. It reads the stream to its end, so that a check there is made. */
export async function* readTar(
  chunks: Chunks,
  limits: Limits,
  parser = new TarParser(limits),
): AsyncGenerator<TarItem, void> {
  const input = chunks[Symbol.asyncIterator]();
  const nextEvent = async (): Promise<TarEvent> => {
    for (;;) {
      const event = parser.next();
      if (event !== 'more') return event;
      const next = await input.next();
      if (next.done) parser.finish();
      else parser.feed(next.value);
    }
  };
  async function* body(): Chunks {
    for (let event = await nextEvent(); event === 'data' || event === 'hole'; event = await nextEvent()) {
      if (event === 'data') yield asBuffer(parser.data);
      zeros ??= Buffer.alloc(2 ** 20);
      for (let left = event === 'hole' ? parser.hole : 0; left > 0; left -= zeros.length)
        yield zeros.subarray(0, left);
    }
  }
  try {
    for (let event = await nextEvent(); event !== 'end'; event = await nextEvent()) {
      if (event === 'entry') yield { header: parser.header, body: body() };
    }
    for (let next = await input.next(); !next.done; next = await input.next()) parser.feed(next.value);
  } finally {
    await input.return?.();
  }
}

/** The entries of a tar archive in memory. Holes are filled, within the limit `nested-size`. */
export function parseTar(archive: Buffer, limits: Limits): { header: TarHeader; content: Buffer }[] {
  const parser = new TarParser(limits);
  parser.feed(archive);
  parser.finish();
  const items: { header: TarHeader; content: Buffer }[] = [];
  let pieces: Buffer[] = [];
  let holes = 0;
  for (let event = parser.next(); event !== 'end'; event = parser.next()) {
    if (event === 'entry') pieces = [];
    else if (event === 'data') pieces.push(asBuffer(parser.data));
    else if (event === 'hole') {
      enforceLimit(limits, 'nested-size', (holes += parser.hole));
      pieces.push(Buffer.alloc(parser.hole));
    } else
      items.push({
        header: parser.header,
        content: pieces.length === 1 ? pieces[0]! : Buffer.concat(pieces),
      });
  }
  return items;
}
