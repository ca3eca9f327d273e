// gzip whose bytes depend on its input alone. zlib's differ between Node versions and between processors.
import { crc32 } from 'node:zlib';
import type { Chunks } from '../../formats/compression/chunks.js';
import { awaitedLater } from '../../image/layer/result.js';
import { WorkerPool } from '../../base/workers/pool.js';
import { BLOCK_SIZE, deflateBlock, type Block } from '../../formats/compression/write/deflate.js';

/** No name, no time, and an unknown system. */
const HEADER = Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff]);

/** The bytes in blocks of one size, however they came. The last is shorter, and may be empty. */
export async function* inBlocks(chunks: Chunks): AsyncGenerator<Buffer> {
  let [block, filled] = [Buffer.allocUnsafeSlow(BLOCK_SIZE), 0];
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length;) {
      const copied = chunk.copy(block, filled, at);
      at += copied;
      filled += copied;
      if (filled < BLOCK_SIZE) continue;
      yield block;
      [block, filled] = [Buffer.allocUnsafeSlow(BLOCK_SIZE), 0];
    }
  }
  yield block.subarray(0, filled);
}

/** Compresses on up to `jobs` threads. Close it when done. */
export class Gzip {
  readonly #pool: WorkerPool<Block, Uint8Array>;

  constructor(jobs: number) {
    this.#pool = new WorkerPool(new URL('./deflate.worker.js', import.meta.url), jobs);
  }

  /** One gzip member. */
  async *compress(chunks: Chunks): AsyncGenerator<Uint8Array> {
    const running: Promise<Uint8Array>[] = [];
    let [checksum, size] = [0, 0];
    yield HEADER;
    for await (const bytes of inBlocks(chunks)) {
      const block = { bytes, last: bytes.length < BLOCK_SIZE };
      const here = block.last || this.#pool.size === 1;
      running.push(here ? Promise.resolve(deflateBlock(block)) : awaitedLater(this.#pool.run(block)));
      checksum = crc32(bytes, checksum);
      size += bytes.length;
      if (running.length > 2 * this.#pool.size) yield await running.shift()!;
    }
    for (const deflated of running) yield await deflated;
    const trailer = Buffer.alloc(8);
    trailer.writeUInt32LE(checksum, 0);
    trailer.writeUInt32LE(size % 2 ** 32, 4);
    yield trailer;
  }

  close(): Promise<void> {
    return this.#pool.close();
  }
}
