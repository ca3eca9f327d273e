// A .pyc file records the time of its source file. Python uses it only while the source still has that time.
import type { ByteString } from '../../base/bytes.js';
import { partOf, type ByteSource } from '../../formats/byte-source.js';
import { PYC_HEADER_SIZE, readPycHeader } from '../../formats/pyc.js';
import type { StampRule } from './types.js';

/** More than any time zone can make up for. */
const STALE_BY = 2 * 86_400;
const CACHED = /^(.*\/|)__pycache__\/([^/]+?)\.[^./]+(?:\.opt-\w+|-pytest-[\w.]+)?\.pyc$/s;
/** As under PYTHONPYCACHEPREFIX, where the source is somewhere else. */
const CACHED_ELSEWHERE = /\.(?:cpython-|pypy)\d+[^/]*\.pyc$/;

const to32Bits = (seconds: number): number => Math.floor(seconds) >>> 0;

export const PYC: StampRule = {
  id: 'pyc',
  cause: 'pyc-time',
  isArchive: false,
  write({ source, time }, output) {
    const header = Buffer.from(source.read(0, PYC_HEADER_SIZE));
    const at = readPycHeader(header)?.timeAt;
    if (at === undefined) return false;
    header.writeUInt32LE(to32Bits(time), at);
    output.add(header);
    output.addAll(partOf(source, PYC_HEADER_SIZE));
    return true;
  },
};

export function statedSourceTime(pyc: ByteSource): number | undefined {
  const header = pyc.read(0, PYC_HEADER_SIZE);
  const at = readPycHeader(header)?.timeAt;
  return at === undefined ? undefined : header.readUInt32LE(at);
}

/** The time of a source file before and after stripping. */
export interface SourceTimes {
  before: number;
  after: number;
  /** How many seconds `before` may be off, as in a zip file, which stores only even seconds. */
  tolerance?: number;
}

/**
 * The time to write into the .pyc file at `path`, which states `stated`. A file that Python used stays in use,
 * and a stale one stays stale: it may have been compiled from other code.
 */
export function newPycTime(
  path: ByteString,
  stated: number | undefined,
  epoch: number,
  findSource: (path: ByteString) => SourceTimes | undefined,
): number {
  const [, folder, module] = CACHED.exec(path) ?? [];
  const source = findSource(module === undefined ? path.slice(0, -1) : `${folder}${module}.py`);
  if (!source) return module === undefined && CACHED_ELSEWHERE.test(path) ? epoch + STALE_BY : epoch;
  const { before, after, tolerance = 0 } = source;
  return stated !== undefined && Math.abs(to32Bits(before) - stated) <= tolerance ? after : after + STALE_BY;
}
