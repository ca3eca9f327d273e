// The times that file formats keep in their headers. A file that is not what its name says has none.
import { isDscError } from '../base/errors.js';
import type { Limits } from '../base/limits.js';
import { arMembers } from '../formats/ar.js';
import { sourceOf } from '../formats/byte-source.js';
import { chunksOf, type Chunks } from '../formats/compression/chunks.js';
import { decompress } from '../formats/compression/decompress.js';
import { readGzipHeader } from '../formats/compression/gzip-header.js';
import { readPycHeader } from '../formats/pyc.js';
import { readTar } from '../formats/tar/read.js';
import { CENTRAL, dosTime } from '../formats/zip/headers.js';
import { readZip, recordOf } from '../formats/zip/read.js';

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

function pycTimes(bytes: Buffer): number[] {
  const at = readPycHeader(bytes)?.timeAt;
  return at === undefined ? [] : [bytes.readUInt32LE(at)];
}

function zipTimes(bytes: Buffer): number[] {
  const zip = readZip(sourceOf(bytes));
  return zip?.members.slice(0, MOST_MEMBERS).map((member) => dosTime(recordOf(zip, member), CENTRAL)) ?? [];
}

function arTimes(bytes: Buffer): number[] {
  const times: number[] = [];
  for (const { time = 0 } of arMembers(sourceOf(bytes))) if (times.push(time) >= MOST_MEMBERS) break;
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
      return [{ rule: 'pyc-time', holder: 'its header contains', times: pycTimes(bytes) }];
    if (path.endsWith('.a')) return [{ rule: 'ar-times', holder: 'its members have', times: arTimes(bytes) }];
    const stamps: Stamps[] = [];
    const gzipped = readGzipHeader(bytes);
    if (TAR_NAME.test(path))
      stamps.push({ rule: 'tar-times', holder: 'its members have', times: await this.#tarTimes(bytes) });
    else if (!gzipped) stamps.push({ rule: 'zip-times', holder: 'its members have', times: zipTimes(bytes) });
    if (gzipped)
      stamps.push({ rule: 'gzip-header', holder: 'its gzip header contains', times: [gzipped.time] });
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
