import { loadDependency } from '../../base/embedded.js';
import { DscError } from '../../base/errors.js';
import type { Chunks } from './chunks.js';

type BitReader = ((count: number | null) => number) & { bytesRead: number };

interface Bzip2 {
  header(bits: BitReader): number;
  /** Decodes one block. Returns the running checksum, or null at the end of a stream. */
  decompress(
    bits: BitReader,
    put: (byte: number) => void,
    work: Int32Array,
    size: number,
    crc: number,
  ): number | null;
}

// No block is longer than this, even one of 900 kB that does not compress and has the worst codes.
const LONGEST_BLOCK = 2_400_000;

/** Calls the package block by block: its stream decodes all it has at once, which a bomb turns into gigabytes. */
export async function* bunzip2(chunks: Chunks): Chunks {
  const bzip2 = loadDependency<Bzip2>('unbzip2-stream/lib/bzip2.js');
  const bitReader = loadDependency<(next: () => Buffer | undefined) => BitReader>(
    'unbzip2-stream/lib/bit_iterator.js',
  );
  const queue: Buffer[] = [];
  const work = new Int32Array(900_000);
  let output = Buffer.allocUnsafeSlow(2 ** 20);
  let [length, received, blockSize] = [0, 0, 0];
  let crc: number | null = null;
  let bits: BitReader | undefined;

  const put = (byte: number): void => {
    if (length === output.length) output = Buffer.concat([output], 2 * length);
    output[length++] = byte;
  };
  function* decodeLeaving(reserve: number): Generator<Buffer> {
    bits ??= bitReader(() => queue.shift());
    while (received - bits.bytesRead > reserve) {
      length = 0;
      try {
        if (crc === null) [blockSize, crc] = [100_000 * bzip2.header(bits), 0];
        else crc = bzip2.decompress(bits, put, work, blockSize, crc);
      } catch {
        throw new DscError('damaged', 'the bzip2 stream is corrupt or cut short');
      }
      if (length > 0) yield output.subarray(0, length);
    }
  }

  for await (const chunk of chunks) {
    queue.push(Buffer.from(chunk));
    received += chunk.length;
    yield* decodeLeaving(LONGEST_BLOCK);
  }
  yield* decodeLeaving(0);
  if (crc !== null) throw new DscError('damaged', 'the bzip2 stream is cut short');
}
