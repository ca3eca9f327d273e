// This folder recognizes and decompresses gzip, zstd, xz and bzip2, as streams.
import { enforceLimit, type Limits } from '../../base/limits.js';
import { peek, type Chunks } from './chunks.js';
import { MAGIC_LENGTH, sniffCompression, type Compression } from './sniff.js';

// Just above the best that deflate can do, so that no gzip stream counts as a bomb.
const ORDINARY_RATIO = 1100;

const DECODERS = {
  gzip: async () => (await import('./gzip.js')).gunzip,
  zstd: async () => (await import('./zstd.js')).unzstd,
  xz: async () => (await import('./xz.js')).unxz,
  bzip2: async () => (await import('./bzip2.js')).bunzip2,
};

/** The most that so many compressed bytes may unpack to. */
export function mostUnpacked(size: number, limits: Limits): number {
  return size * ORDINARY_RATIO + limits.expansion;
}

export function decode(compression: Compression, chunks: Chunks, limits: Limits): Chunks {
  return compression === 'none' ? chunks : unpack(compression, chunks, limits);
}

async function* unpack(compression: keyof typeof DECODERS, chunks: Chunks, limits: Limits): Chunks {
  let excess = 0;
  async function* counted(): Chunks {
    for await (const chunk of chunks) {
      excess -= chunk.length * ORDINARY_RATIO;
      if (chunk.length > 0) yield chunk;
    }
  }
  const decoder = await DECODERS[compression]();
  for await (const output of decoder(counted())) {
    enforceLimit(limits, 'expansion', (excess += output.length));
    yield output;
  }
}

/** Unpacks every member or frame of whatever compression the bytes show. Other bytes pass through. */
export async function* decompress(chunks: Chunks, limits: Limits): Chunks {
  const { head, all } = await peek(chunks, MAGIC_LENGTH);
  yield* decode(sniffCompression(head), all, limits);
}
