// This folder reads file formats, and knows nothing about images. The readers of archives work on a ByteSource.
import { crc32 } from 'node:zlib';

/** Bytes that can be read in any order. They are in memory or in a file. */
export interface ByteSource {
  readonly size: number;
  /** Gives fewer bytes at the end. The caller must not change them. A file is read into `scratch`, if given. */
  read(start: number, length: number, scratch?: Buffer): Buffer;
}

const PIECE_SIZE = 2 ** 18;

export function sourceOf(bytes: Buffer): ByteSource {
  return { size: bytes.length, read: (start, length) => bytes.subarray(start, start + length) };
}

export function partOf(source: ByteSource, from: number, size = source.size - from): ByteSource {
  return {
    size,
    read: (start, length, scratch) => source.read(from + start, Math.min(length, size - start), scratch),
  };
}

export const readAll = (source: ByteSource): Buffer => source.read(0, source.size);

/** All the bytes, in pieces of `size`. There is at least one. A piece is valid only until the next is asked for. */
export function piecesOf(source: ByteSource, size = PIECE_SIZE): Iterable<Buffer> {
  return source.size <= size ? [readAll(source)] : manyPieces(source, size);
}

function* manyPieces(source: ByteSource, size: number): Generator<Buffer> {
  const scratch = Buffer.allocUnsafeSlow(size);
  for (let at = 0; at < source.size; at += size) yield source.read(at, size, scratch);
}

export function crcOf(source: ByteSource): number {
  let crc = 0;
  for (const piece of piecesOf(source)) crc = crc32(piece, crc);
  return crc;
}
