// xz, zstd and bzip2. Unlike gzip, they have no time or name in their headers.
import { isDscError } from '../../base/errors.js';
import { chunksOf } from '../../formats/compression/chunks.js';
import { decompress } from '../../formats/compression/decompress.js';
import { sniffCompression } from '../../formats/compression/sniff.js';
import { explainedBy, type Explainer, type Inspection } from './finding.js';

/** Undefined if the data is damaged, or uses a feature that dsc does not read. */
async function unpack(bytes: Buffer, inspection: Inspection): Promise<Buffer | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of decompress(chunksOf(bytes), inspection.limits)) {
      if ((size += chunk.length) > inspection.room()) break;
      chunks.push(Buffer.from(chunk));
    }
    return Buffer.concat(chunks);
  } catch (error) {
    if (isDscError(error, 'damaged') || isDscError(error, 'unsupported')) return undefined;
    throw error;
  } finally {
    inspection.spend(size);
  }
}

export const explainCompressed: Explainer = async (versions, inspection) => {
  const format = sniffCompression(versions.a);
  if (format === 'none' || format === 'gzip' || format !== sniffCompression(versions.b)) return undefined;
  const [a, b] = [await unpack(versions.a, inspection), await unpack(versions.b, inspection)];
  if (!a || !b) return { unexplained: `the ${format} data in ${a ? 'B' : 'A'} cannot be unpacked` };
  if (a.equals(b)) return explainedBy('compression', 'the compression');
  const name = versions.name.replace(/\.(xz|zst|bz2)$/, '').replace(/\.t(xz|zst|bz2?)$/, '.tar');
  const finding = await inspection.inside({ name, a, b });
  return 'unexplained' in finding ? { unexplained: `unpacked, ${finding.unexplained}` } : finding;
};
