// The times that file formats keep in their headers. A file that is not what its name says has none.
import { isDscError } from '../base/errors.js';
import type { Limits } from '../base/limits.js';
import { chunksOf, type Chunks } from '../formats/compression/chunks.js';
import { decompress } from '../formats/compression/decompress.js';
import { readTar } from '../formats/tar/read.js';

export interface Stamps {
  rule: 'pyc-time' | 'gzip-header' | 'zip-times' | 'tar-times' | 'ar-times';
  /** As in "... the time of the build". */
  holder: string;
  /** In seconds since 1970. */
  times: number[];
}

const TAR_NAME = /\.(?:tar(?:\.\w{1,4})?|t[gx]z|tbz2?|crate|gem)$/;
const STAMPED_NAME = /\.(?:py[co]|gz|svgz|zip|[jwea]ar|whl|egg|nupkg|a)$/;
const MOST_MEMBERS = 2000;
/** The first members of an archive tell as much as all. */
const TAR_START = 2 * 2 ** 20;

export const hasStamps = (path: string): boolean => STAMPED_NAME.test(path) || TAR_NAME.test(path);

/** The source's time, unless the file is of the hash-based kind that Python 3.7 brought. */
function pycTimes(bytes: Buffer): number[] {
  if (bytes.length < 16 || bytes.readUInt16BE(2) !== 0x0d0a) return [];
  const magic = bytes.readUInt16LE(0);
  if (magic < 3392 || magic > 20000) return [bytes.readUInt32LE(4)];
  return bytes.readUInt32LE(4) === 0 ? [bytes.readUInt32LE(8)] : [];
}

/** From the central directory, as UTC: zip has no zones, and build containers rarely do. */
function zipTimes(bytes: Buffer): number[] {
  const times: number[] = [];
  const signature = Buffer.from('PK\x01\x02', 'latin1');
  const end = bytes.lastIndexOf('PK\x05\x06', -22, 'latin1');
  if (end < 0 || end + 22 > bytes.length) return times;
  let at = bytes.indexOf(signature, Math.max(0, end - bytes.readUInt32LE(end + 12) - 76));
  for (; at >= 0 && at + 46 <= end && times.length < MOST_MEMBERS; at = bytes.indexOf(signature, at + 46)) {
    const [time, date] = [bytes.readUInt16LE(at + 12), bytes.readUInt16LE(at + 14)];
    const day = Date.UTC(1980 + (date >> 9), ((date >> 5) & 15) - 1, date & 31) / 1000;
    times.push(day + (time >> 11) * 3600 + ((time >> 5) & 63) * 60 + (time & 31) * 2);
  }
  return times;
}

function arTimes(bytes: Buffer): number[] {
  const times: number[] = [];
  if (bytes.toString('latin1', 0, 8) !== '!<arch>\n') return times;
  for (let at = 8; at + 60 <= bytes.length && times.length < MOST_MEMBERS;) {
    const size = Number(bytes.toString('latin1', at + 48, at + 58));
    if (!Number.isInteger(size) || size < 0) break;
    times.push(Number(bytes.toString('latin1', at + 16, at + 28)));
    at += 60 + size + (size % 2);
  }
  return times;
}

export class StampReader {
  /** For all archives together, so that many small bombs end soon too. */
  #room: number;

  constructor(private readonly limits: Limits) {
    this.#room = 4 * limits['nested-size'];
  }

  get exhausted(): boolean {
    return this.#room <= 0;
  }

  async read(path: string, bytes: Buffer): Promise<Stamps[]> {
    if (/\.py[co]$/.test(path))
      return [{ rule: 'pyc-time', holder: 'its header holds', times: pycTimes(bytes) }];
    if (path.endsWith('.a'))
      return [{ rule: 'ar-times', holder: 'its members carry', times: arTimes(bytes) }];
    const stamps: Stamps[] = [];
    const gzipped = bytes.length >= 10 && bytes.readUInt16BE(0) === 0x1f8b;
    if (TAR_NAME.test(path))
      stamps.push({ rule: 'tar-times', holder: 'its members carry', times: await this.#tarTimes(bytes) });
    else if (!gzipped)
      stamps.push({ rule: 'zip-times', holder: 'its members carry', times: zipTimes(bytes) });
    if (gzipped)
      stamps.push({ rule: 'gzip-header', holder: 'its gzip header holds', times: [bytes.readUInt32LE(4)] });
    return stamps;
  }

  async #tarTimes(bytes: Buffer): Promise<number[]> {
    const times: number[] = [];
    try {
      for await (const { header } of this.exhausted ? [] : readTar(this.#start(bytes), this.limits)) {
        if (times.push(header.mtime) >= MOST_MEMBERS) break;
      }
    } catch (error) {
      // Its start is all that was given to the reader, so it may well seem cut short.
      if (!(['damaged', 'unsupported', 'limit'] as const).some((code) => isDscError(error, code)))
        throw error;
    }
    return times;
  }

  async *#start(bytes: Buffer): Chunks {
    let taken = 0;
    for await (const chunk of decompress(chunksOf(bytes), this.limits)) {
      this.#room -= Math.min(chunk.length, TAR_START);
      yield chunk;
      if ((taken += chunk.length) >= TAR_START) return;
    }
  }
}
