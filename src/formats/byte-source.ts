/** Bytes that can be read in any order. They are in memory or in a file. */
export interface ByteSource {
  readonly size: number;
  /** Gives fewer bytes at the end. The caller must not change them. */
  read(start: number, length: number): Buffer;
}

export function sourceOf(bytes: Buffer): ByteSource {
  return { size: bytes.length, read: (start, length) => bytes.subarray(start, start + length) };
}

export function partOf(source: ByteSource, from: number, size: number): ByteSource {
  return { size, read: (start, length) => source.read(from + start, Math.min(length, size - start)) };
}

export const readAll = (source: ByteSource): Buffer => source.read(0, source.size);
