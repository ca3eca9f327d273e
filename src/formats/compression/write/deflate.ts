import { constants, deflateRawSync } from 'node:zlib';
import { Deflate, deflateSync } from 'fflate';
import { piecesOf, type ByteSource } from '../../byte-source.js';

export const BLOCK_SIZE = 2 ** 20;

export interface Block {
  bytes: Uint8Array;
  last: boolean;
  /** Use Node's zlib. It is faster, but its bytes differ between Node versions and between processors. */
  native?: boolean;
}

// Left to itself, fflate sizes its hash table with floating-point arithmetic.
const SETTINGS = { level: 3, mem: 4 } as const;

/** Deflates one block without a look at the others. It ends on a whole byte, so the results can be joined. */
export function deflateBlock({ bytes, last, native }: Block): Uint8Array {
  if (native) {
    const finishFlush = last ? constants.Z_FINISH : constants.Z_SYNC_FLUSH;
    return deflateRawSync(bytes, { level: SETTINGS.level, finishFlush });
  }
  if (last) return deflateSync(bytes, SETTINGS);
  const pieces: Uint8Array[] = [];
  const stream = new Deflate(SETTINGS, (piece) => pieces.push(piece));
  stream.push(bytes);
  stream.flush(true);
  return Buffer.concat(pieces);
}

/** One raw deflate stream. */
export function* writeDeflate(source: ByteSource): Generator<Uint8Array> {
  let left = source.size;
  for (const bytes of piecesOf(source, BLOCK_SIZE))
    yield deflateBlock({ bytes, last: (left -= bytes.length) === 0 });
}
