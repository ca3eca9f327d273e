// gzip whose bytes depend on its input alone, unless it is `native`.
import { crc32 } from 'node:zlib';
import { asBuffer } from '../../base/bytes.js';
import type { Chunks } from '../../formats/compression/chunks.js';
import { awaitedLater } from '../../image/layer/result.js';
import { WorkerPool } from '../../base/workers/pool.js';
import { BLOCK_SIZE, deflateBlock, type Block } from '../../formats/compression/write/deflate.js';
import { Blocks } from './blocks.js';

/** No name, no time, and an unknown system. */
const HEADER = Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff]);

/** Compresses on up to `jobs` threads. Close it when done. */
export class Gzip {
  readonly #pool: WorkerPool<Block, Uint8Array>;
  /** Shared memory, so that a block is not copied to its thread. */
  readonly #spare: Buffer[] = [];

  constructor(
    jobs: number,
    private readonly native = false,
  ) {
    this.#pool = new WorkerPool(new URL('./deflate.worker.js', import.meta.url), jobs);
  }

  /** One gzip member. */
  async *compress(chunks: Chunks): Chunks {
    const blocks = new Blocks(() => this.#spare.pop() ?? Buffer.from(new SharedArrayBuffer(BLOCK_SIZE)));
    const running: Promise<Buffer>[] = [];
    let [checksum, size] = [0, 0];
    yield HEADER;
    for await (const chunk of chunks) {
      checksum = crc32(chunk, checksum);
      size += chunk.length;
      for (const bytes of blocks.add(chunk)) {
        running.push(awaitedLater(this.#deflate(bytes)));
        if (running.length > 2 * this.#pool.size) yield await running.shift()!;
      }
    }
    const last = deflateBlock({ bytes: blocks.rest, last: true, native: this.native });
    for (const deflated of running) yield await deflated;
    yield asBuffer(last);
    const trailer = Buffer.alloc(8);
    trailer.writeUInt32LE(checksum, 0);
    trailer.writeUInt32LE(size % 2 ** 32, 4);
    yield trailer;
  }

  close(): Promise<void> {
    return this.#pool.close();
  }

  async #deflate(bytes: Buffer): Promise<Buffer> {
    const block = { bytes, last: false, native: this.native };
    const deflated = await (this.#pool.size === 1 ? deflateBlock(block) : this.#pool.run(block));
    this.#spare.push(bytes);
    return asBuffer(deflated);
  }
}
