import { crc32, gzipSync, inflateRawSync, type InflateRaw } from 'node:zlib';
import { systemCode } from '../../base/errors.js';
import {
  GZIP_HEADER_SIZE,
  HAS_NAME,
  readGzipHeader,
  type GzipHeader,
} from '../../formats/compression/gzip-header.js';
import { reason, type Inspection, type Explainer, type Reason } from './finding.js';

function parse(bytes: Buffer): (GzipHeader & { rest: string; body: Buffer }) | undefined {
  const header = readGzipHeader(bytes);
  if (!header) return undefined;
  const rest = JSON.stringify([header.flags & ~HAS_NAME, header.system, header.extra, header.comment]);
  return { ...header, rest, body: bytes.subarray(header.size) };
}

/** The first member's content, and whatever follows that member. Undefined if it is damaged. */
function inflate(body: Buffer, inspection: Inspection): { content: Buffer; after: Buffer } | undefined {
  let result: { buffer: Buffer; engine: InflateRaw };
  try {
    result = inflateRawSync(body, {
      info: true,
      maxOutputLength: inspection.room() + 1,
    }) as unknown as typeof result;
  } catch (error) {
    // The work was done, whatever stopped it. Deflate packs 1,032 bytes into one at best.
    const tooLarge = systemCode(error) === 'ERR_BUFFER_TOO_LARGE';
    inspection.spend(tooLarge ? inspection.room() + 1 : Math.min(inspection.room(), body.length * 1032));
    return undefined;
  }
  const { buffer: content, engine } = result;
  inspection.spend(content.length);
  const end = engine.bytesWritten;
  const sound =
    end + 8 <= body.length &&
    body.readUInt32LE(end) === crc32(content) &&
    body.readUInt32LE(end + 4) === content.length % 2 ** 32;
  return sound ? { content, after: body.subarray(end + 8) } : undefined;
}

/** The file with other text in its first member. Its header and whatever follows that member stay. */
export function editGzip(bytes: Buffer, inspection: Inspection, edit: (text: string) => string): Buffer {
  const header = parse(bytes);
  const member = header && inflate(header.body, inspection);
  if (!member) return bytes;
  const content = Buffer.from(edit(member.content.toString('latin1')), 'latin1');
  if (content.equals(member.content)) return bytes;
  return Buffer.concat([
    bytes.subarray(0, header.size),
    gzipSync(content).subarray(GZIP_HEADER_SIZE),
    member.after,
  ]);
}

export const explainGzip: Explainer = async (versions, inspection) => {
  const [a, b] = [parse(versions.a), parse(versions.b)];
  if (!a || !b) return undefined;
  const reasons: Reason[] = [];
  let compression = a.effort !== b.effort;
  if (!a.body.equals(b.body)) {
    const [one, two] = [inflate(a.body, inspection), inflate(b.body, inspection)];
    if (!one || !two) return { unexplained: `the gzip data in ${one ? 'B' : 'A'} is damaged` };
    if (!one.after.equals(two.after)) return { unexplained: 'what follows the first gzip member differs' };
    if (one.content.equals(two.content)) compression = true;
    else {
      const name = versions.name.replace(/\.gz$/, '').replace(/\.tgz$/, '.tar');
      const finding = await inspection.inside({ name, a: one.content, b: two.content });
      if ('unexplained' in finding) return { unexplained: `unpacked, ${finding.unexplained}` };
      reasons.push(...finding.reasons);
    }
  }
  if (a.rest !== b.rest)
    return { unexplained: 'the gzip headers differ in system, flags, comment or extra field' };
  if (compression) reasons.push(reason('compression', 'the compression'));
  const fields = (['time', 'name'] as const).filter((field) => a[field] !== b[field]);
  if (fields.length > 0)
    reasons.push(reason('gzip-header', `the ${fields.join(' and ')} in the gzip header`));
  return { reasons };
};
