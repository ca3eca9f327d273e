import { crc32 } from 'node:zlib';
import { crcOf, piecesOf, type ByteSource } from '../../byte-source.js';

const CHUNK_SIZE = 2 ** 16;
const MAGIC = Buffer.from('\xfd7zXZ\0', 'latin1');
/** The check is CRC-32. */
const STREAM_FLAGS = Buffer.from([0, 1]);
/** 12 bytes long with its CRC. One filter: LZMA2, with a dictionary of 64 KiB. */
const BLOCK_HEADER = Buffer.from([2, 0, 0x21, 1, 8, 0, 0, 0]);
const [END_OF_CHUNKS, FIRST_RAW_CHUNK, RAW_CHUNK] = [0, 1, 2];

function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

const withCrc = (bytes: Buffer): Buffer => Buffer.concat([bytes, uint32(crc32(bytes))]);
const paddingFor = (size: number): Buffer => Buffer.alloc((4 - (size % 4)) % 4);
const varint = (value: number): number[] =>
  value < 128 ? [value] : [128 + (value % 128), ...varint(Math.floor(value / 128))];

/** One xz stream of raw LZMA2 chunks. It is valid, but not compressed. */
export function* writeXz(source: ByteSource): Generator<Uint8Array> {
  yield Buffer.concat([MAGIC, withCrc(STREAM_FLAGS), withCrc(BLOCK_HEADER)]);
  let written = 0;
  for (const piece of source.size > 0 ? piecesOf(source, CHUNK_SIZE) : []) {
    const lastIndex = piece.length - 1;
    yield Buffer.from([written === 0 ? FIRST_RAW_CHUNK : RAW_CHUNK, lastIndex >> 8, lastIndex & 255]);
    yield piece;
    written += 3 + piece.length;
  }
  yield Buffer.concat([Buffer.from([END_OF_CHUNKS]), paddingFor(++written), uint32(crcOf(source))]);

  const blockSize = withCrc(BLOCK_HEADER).length + written + 4;
  const records = Buffer.from([0, 1, ...varint(blockSize), ...varint(source.size)]);
  const index = withCrc(Buffer.concat([records, paddingFor(records.length)]));
  const footer = Buffer.concat([uint32(index.length / 4 - 1), STREAM_FLAGS]);
  yield Buffer.concat([index, uint32(crc32(footer)), footer, Buffer.from('YZ')]);
}
