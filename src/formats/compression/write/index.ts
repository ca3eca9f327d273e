// This folder writes compressed data whose bytes depend on the input alone, on every machine and Node version.
import type { ByteSource } from '../../byte-source.js';
import { writeBzip2 } from './bzip2.js';
import { writeDeflate } from './deflate.js';
import { writeXz } from './xz.js';
import { writeZstd } from './zstd.js';

export type Encoding = 'deflate' | 'xz' | 'zstd' | 'bzip2';

/** A piece is valid only until the next one is asked for. */
export const ENCODERS: Record<Encoding, (source: ByteSource) => Iterable<Uint8Array>> = {
  deflate: writeDeflate,
  xz: writeXz,
  zstd: writeZstd,
  bzip2: writeBzip2,
};
