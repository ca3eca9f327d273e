import { crc32, inflateRawSync, type InflateRaw } from 'node:zlib';
import { systemCode } from '../../base/errors.js';
import { bothStartWith, reason, type Probe, type Prover, type Reason } from './finding.js';

const [HAS_CRC, HAS_EXTRA, HAS_NAME, HAS_COMMENT] = [2, 4, 8, 16];

interface Gzip {
  time: number;
  name?: string;
  /** The compressor's hint at its level. */
  effort: number;
  /** Every other field of the header. */
  rest: string;
  body: Buffer;
}

function parse(bytes: Buffer): Gzip | undefined {
  const flags = bytes[3] ?? 0;
  let at = 10;
  const take = (length: number): string => bytes.toString('latin1', at, (at += length));
  const word = (): string => take(bytes.indexOf(0, at) < 0 ? bytes.length : bytes.indexOf(0, at) + 1 - at);
  if (bytes.length < 18) return undefined;
  const extra = flags & HAS_EXTRA ? take(2 + bytes.readUInt16LE(at)) : '';
  const name = flags & HAS_NAME ? word() : undefined;
  const comment = flags & HAS_COMMENT ? word() : '';
  if (at + 8 > bytes.length) return undefined;
  if (flags & HAS_CRC) {
    if (bytes.readUInt16LE(at) !== crc32(bytes.subarray(0, at)) % 0x10000) return undefined;
    at += 2;
  }
  const rest = JSON.stringify([flags & ~HAS_NAME, bytes[9], extra, comment]);
  return { time: bytes.readUInt32LE(4), name, effort: bytes[8]!, rest, body: bytes.subarray(at) };
}

/** The first member's content, and whatever follows that member. Undefined if it is damaged. */
function inflate(body: Buffer, probe: Probe): { content: Buffer; after: Buffer } | undefined {
  let result: { buffer: Buffer; engine: InflateRaw };
  try {
    result = inflateRawSync(body, {
      info: true,
      maxOutputLength: probe.room() + 1,
    }) as unknown as typeof result;
  } catch (error) {
    // The work was done, whatever stopped it. Deflate packs 1,032 bytes into one at best.
    const tooLarge = systemCode(error) === 'ERR_BUFFER_TOO_LARGE';
    probe.spend(tooLarge ? probe.room() + 1 : Math.min(probe.room(), body.length * 1032));
    return undefined;
  }
  const { buffer: content, engine } = result;
  probe.spend(content.length);
  const end = engine.bytesWritten;
  const sound =
    end + 8 <= body.length &&
    body.readUInt32LE(end) === crc32(content) &&
    body.readUInt32LE(end + 4) === content.length % 2 ** 32;
  return sound ? { content, after: body.subarray(end + 8) } : undefined;
}

export const proveGzip: Prover = (versions, probe) => {
  if (!bothStartWith(versions, '\x1f\x8b\x08')) return undefined;
  const [a, b] = [parse(versions.a), parse(versions.b)];
  if (!a || !b) return undefined;
  const reasons: Reason[] = [];
  let compression = a.effort !== b.effort;
  if (!a.body.equals(b.body)) {
    const [one, two] = [inflate(a.body, probe), inflate(b.body, probe)];
    if (!one || !two) return { unexplained: `the gzip data in ${one ? 'B' : 'A'} is damaged` };
    if (!one.after.equals(two.after)) return { unexplained: 'what follows the first gzip member differs' };
    if (one.content.equals(two.content)) compression = true;
    else {
      const name = versions.name.replace(/\.gz$/, '').replace(/\.tgz$/, '.tar');
      const finding = probe.inside({ name, a: one.content, b: two.content });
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
