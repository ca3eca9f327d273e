/** Bytes in pieces. Buffers are reused: a piece is valid only until the next one is asked for. */
export type Chunks = AsyncIterable<Buffer>;

/** All the bytes, or undefined if there are more than `most`. */
export async function collect(chunks: Chunks, most: number): Promise<Buffer | undefined> {
  const pieces: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    if ((size += chunk.length) > most) return undefined;
    pieces.push(Buffer.from(chunk));
  }
  return pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
}

// eslint-disable-next-line @typescript-eslint/require-await
export async function* chunksOf(bytes: Buffer | Iterable<Buffer>): Chunks {
  for (const piece of Buffer.isBuffer(bytes) ? [bytes] : bytes) if (piece.length > 0) yield piece;
}

/** The first `length` bytes (fewer if there are no more), and the whole stream again. */
export async function peek(chunks: Chunks, length: number): Promise<{ head: Buffer; all: Chunks }> {
  const iterator = chunks[Symbol.asyncIterator]();
  let held: Buffer = Buffer.alloc(0);
  while (held.length < length) {
    const next = await iterator.next();
    if (next.done) break;
    held = held.length === 0 && next.value.length >= length ? next.value : Buffer.concat([held, next.value]);
  }
  let replay = held.length > 0;
  const again: AsyncIterator<Buffer> = {
    next() {
      if (!replay) return iterator.next();
      replay = false;
      return Promise.resolve({ value: held });
    },
    return: () => iterator.return?.() ?? Promise.resolve({ done: true, value: undefined }),
  };
  return { head: Buffer.from(held.subarray(0, length)), all: { [Symbol.asyncIterator]: () => again } };
}
