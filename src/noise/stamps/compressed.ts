// xz, zstd and bzip2 record no time themselves. They are opened for the times in what they contain.
import { isDscError } from '../../base/errors.js';
import { piecesOf, type ByteSource } from '../../formats/byte-source.js';
import { chunksOf } from '../../formats/compression/chunks.js';
import { decode } from '../../formats/compression/decompress.js';
import { MAGIC_LENGTH, sniffCompression } from '../../formats/compression/sniff.js';
import { hasOnlyDataFrames } from '../../formats/compression/zstd-frames.js';
import { withSpool, type Spool } from '../../formats/spool.js';
import type { Pass, StampRule } from './types.js';

export type Compressor = 'xz' | 'zstd' | 'bzip2';

/** Starting one of these decoders takes as long as unpacking this many bytes. */
const COST_OF_A_STREAM = 2 ** 17;
/** bzip2 is decoded in JavaScript, so it gets less room than the others. */
const COST_OF_A_BYTE: Record<Compressor, number> = { xz: 1, zstd: 1, bzip2: 2 };

async function unpack(
  compressor: Compressor,
  source: ByteSource,
  content: Spool,
  pass: Pass,
): Promise<boolean> {
  if (sniffCompression(source.read(0, MAGIC_LENGTH)) !== compressor) return false;
  if (compressor === 'zstd' && !hasOnlyDataFrames(source)) return false;
  pass.spend(COST_OF_A_STREAM);
  try {
    for await (const chunk of decode(compressor, chunksOf(piecesOf(source)), pass.limits)) {
      pass.spend(chunk.length * COST_OF_A_BYTE[compressor]);
      content.write(chunk);
    }
    return true;
  } catch (error) {
    if (isDscError(error, 'damaged') || isDscError(error, 'unsupported')) return false;
    throw error;
  }
}

export function inCompressed(compressor: Compressor, inner: StampRule): StampRule {
  const write: StampRule['write'] = (file, output, pass) =>
    withSpool(async (content) => {
      if (!(await unpack(compressor, file.source, content, pass))) return false;
      const nested = await pass.nested(inner, { ...file, source: content }, compressor);
      if (nested) output.addNested(nested);
      return nested !== undefined;
    });
  return { id: `${inner.id}.${compressor}`, cause: inner.cause, isArchive: true, write };
}
