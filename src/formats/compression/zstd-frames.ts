import type { ByteSource } from '../byte-source.js';

export const ZSTD_MAGIC = 0xfd2fb528;
const RUN_BLOCK = 1;

function frameEnd(source: ByteSource, start: number): number | undefined {
  const head = source.read(start, 5);
  if (head.length < 5 || head.readUInt32LE(0) !== ZSTD_MAGIC) return undefined;
  const flags = head[4]!;
  const singleSegment = (flags >> 5) & 1;
  const [windowField, dictionaryField] = [1 - singleSegment, [0, 1, 2, 4][flags & 3]!];
  const sizeField = [singleSegment, 2, 4, 8][flags >> 6]!;
  let at = start + head.length + windowField + dictionaryField + sizeField;
  for (let last = 0; !last;) {
    if (at + 3 > source.size) return undefined;
    const block = source.read(at, 3).readUIntLE(0, 3);
    at += 3 + (((block >> 1) & 3) === RUN_BLOCK ? 1 : block >> 3);
    last = block & 1;
  }
  const checksumField = flags & 4;
  return at + checksumField;
}

/** False if there is a skippable frame, which can carry any bytes and which a decoder passes over. */
export function hasOnlyDataFrames(source: ByteSource): boolean {
  let at: number | undefined = 0;
  while (at !== undefined && at < source.size) at = frameEnd(source, at);
  return at === source.size;
}
