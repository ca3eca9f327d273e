import { piecesOf, type ByteSource } from '../../byte-source.js';
import { ZSTD_MAGIC } from '../zstd-frames.js';

const BLOCK_SIZE = 2 ** 17;
const [EIGHT_BYTE_SIZE, WINDOW_OF_ONE_BLOCK] = [0xc0, 7 << 3];

/** One zstd frame of raw blocks. It is valid, but not compressed. */
export function* writeZstd(source: ByteSource): Generator<Uint8Array> {
  const header = Buffer.alloc(14);
  header.writeUInt32LE(ZSTD_MAGIC);
  header.set([EIGHT_BYTE_SIZE, WINDOW_OF_ONE_BLOCK], 4);
  header.writeBigUInt64LE(BigInt(source.size), 6);
  yield header;
  let left = source.size;
  for (const piece of piecesOf(source, BLOCK_SIZE)) {
    const isLast = (left -= piece.length) === 0;
    const blockHeader = Buffer.alloc(3);
    blockHeader.writeUIntLE((piece.length << 3) | Number(isLast), 0, 3);
    yield blockHeader;
    yield piece;
  }
}
