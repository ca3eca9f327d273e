// Inflates one raw deflate stream, as in a zip or gzip member, and tells where it ends.
import { createInflateRaw, inflateRawSync, type InflateRaw } from 'node:zlib';
import { piecesOf, readAll, type ByteSource } from '../byte-source.js';

const SMALL_INPUT = 2 ** 20;
const SMALL_OUTPUT = 2 ** 23;
const OUTPUT_SIZE = 2 ** 18;

type Take = (output: Buffer) => void;

/** One call is much faster than a stream. Undefined if the data is damaged or the output is large. */
function inflateAtOnce(input: Buffer): { buffer: Buffer; engine: InflateRaw } | undefined {
  try {
    const result: unknown = inflateRawSync(input, { info: true, maxOutputLength: SMALL_OUTPUT });
    return result as { buffer: Buffer; engine: InflateRaw };
  } catch {
    return undefined;
  }
}

async function inflateStream(source: ByteSource, take: Take): Promise<number | undefined> {
  const zlib = createInflateRaw({ chunkSize: OUTPUT_SIZE });
  let failure: { error: unknown } | undefined;
  zlib.on('data', (output: Buffer) => {
    try {
      take(output);
    } catch (error) {
      failure ??= { error };
      zlib.destroy(new Error('stopped'));
    }
  });
  const reachedEnd = new Promise<boolean>((resolve) =>
    zlib.on('end', () => resolve(true)).on('error', () => resolve(false)),
  );
  try {
    let given = 0;
    for (const piece of piecesOf(source)) {
      await Promise.race([new Promise((written) => zlib.write(piece, written)), reachedEnd]);
      if (zlib.destroyed || zlib.bytesWritten < (given += piece.length)) break;
    }
    if (!zlib.destroyed) zlib.end();
    const complete = await reachedEnd;
    if (failure) throw failure.error;
    return complete ? zlib.bytesWritten : undefined;
  } finally {
    zlib.destroy();
  }
}

/** Returns how many bytes of `source` the stream takes up, or undefined if it is damaged. `take` may throw. */
export async function inflate(source: ByteSource, take: Take): Promise<number | undefined> {
  const result = source.size <= SMALL_INPUT ? inflateAtOnce(readAll(source)) : undefined;
  if (!result) return inflateStream(source, take);
  take(result.buffer);
  return result.engine.bytesWritten;
}
