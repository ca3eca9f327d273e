export type Compression = 'none' | 'gzip' | 'zstd' | 'xz' | 'bzip2';

/** How many bytes `sniffCompression` wants. */
export const MAGIC_LENGTH = 10;

const MAGIC: [Compression, RegExp][] = [
  ['gzip', /^1f8b08/],
  // A zstd stream may open with a skippable frame.
  ['zstd', /^(28b52ffd|5.2a4d18)/],
  ['xz', /^fd377a585a00/],
  // With the block's own magic, so that a tar whose first name starts with "BZh" stays a tar.
  ['bzip2', /^425a683[1-9](314159265359|177245385090)/],
];

/** Known by the bytes, since media types and file names are often wrong. */
export function sniffCompression(head: Buffer): Compression {
  const hex = head.toString('hex', 0, MAGIC_LENGTH);
  return MAGIC.find(([, magic]) => magic.test(hex))?.[0] ?? 'none';
}
