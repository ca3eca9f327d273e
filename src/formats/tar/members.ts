// The raw blocks of a tar archive that can be read in any order, for code that accounts for every byte.
import { viewOf, type ByteString } from '../../base/bytes.js';
import { isDscError } from '../../base/errors.js';
import { enforceLimit, type Limits } from '../../base/limits.js';
import type { ByteSource } from '../byte-source.js';
import { BLOCK, isZeros, parseBlock } from './block.js';
import type { TarHeader } from './entry.js';
import { applyPax, parsePax, type PaxRecords } from './pax.js';

/** One header block with its data. */
export interface TarPart {
  typeflag: string;
  /** Where the header block starts. The data follows it, padded to a whole block. */
  start: number;
  size: number;
}

export interface TarMember extends TarPart, Pick<TarHeader, 'name' | 'type' | 'linkTarget' | 'mtime'> {
  /** The PAX, global and long-name headers that come before it. */
  extensions: TarPart[];
  /** Whether a PAX record gives its size. */
  paxSize: boolean;
}

export const paddedSize = (size: number): number => Math.ceil(size / BLOCK) * BLOCK;
export const dataOf = (source: ByteSource, { start, size }: TarPart): Buffer =>
  source.read(start + BLOCK, size);

/** Undefined where tar programs could disagree on what the extensions mean. */
function applyExtensions(source: ByteSource, header: TarHeader, parts: TarPart[]): PaxRecords | undefined {
  const bodyOf = (flag: string): Buffer | undefined => {
    const part = parts.find(({ typeflag }) => typeflag === flag);
    return part && dataOf(source, part);
  };
  const [pax, global] = [bodyOf('x'), bodyOf('g')].map((body) => body && parsePax(body));
  const [name, link] = [bodyOf('L'), bodyOf('K')].map(
    (body): ByteString | undefined => body?.toString('latin1').split('\0', 1)[0],
  );
  if ((name !== undefined && pax?.has('path')) || (link !== undefined && pax?.has('linkpath')))
    return undefined;
  if ([...(pax?.keys() ?? [])].some((key) => key.startsWith('GNU.sparse.'))) return undefined;
  if ([...(global?.keys() ?? [])].some((key) => key !== 'comment')) return undefined;
  if (pax) applyPax(header, pax);
  header.name = name ?? header.name;
  header.linkTarget = link ?? header.linkTarget;
  return pax ?? new Map();
}

function listMembers(source: ByteSource, limits: Limits): { members: TarMember[]; end: number } | undefined {
  const members: TarMember[] = [];
  let extensions: TarPart[] = [];
  for (let start = 0; start + BLOCK <= source.size;) {
    const block = source.read(start, BLOCK);
    if (isZeros(block, 0)) return extensions.length === 0 ? { members, end: start } : undefined;
    const header = parseBlock(block, 0, viewOf(block));
    const { typeflag } = header;
    if ('xgLK'.includes(typeflag)) {
      if (extensions.some((part) => part.typeflag === typeflag)) return undefined;
      if (header.size < 0 || start + BLOCK + header.size > source.size) return undefined;
      enforceLimit(limits, 'header-size', header.size);
      extensions.push({ typeflag, start, size: header.size });
    } else {
      const pax = extensions.length > 0 ? applyExtensions(source, header, extensions) : new Map();
      const { name, size, linkTarget, mtime } = header;
      const type = header.type === 'file' && name.endsWith('/') ? 'directory' : header.type;
      if (!pax || type === 'other' || typeflag === 'S' || size < 0 || (size > 0 && type !== 'file'))
        return undefined;
      members.push({
        typeflag,
        start,
        size,
        name,
        type,
        linkTarget,
        mtime,
        extensions,
        paxSize: pax.has('size'),
      });
      enforceLimit(limits, 'entries', members.length);
      extensions = [];
    }
    start += BLOCK + paddedSize(header.size);
  }
  return undefined;
}

/**
 * The members, and where the block of zeros after them starts. Undefined for an archive that is damaged, has no
 * such block, or has a sparse file or an unusual type of entry.
 */
export function readTarMembers(source: ByteSource, limits: Limits): ReturnType<typeof listMembers> {
  try {
    return listMembers(source, limits);
  } catch (error) {
    if (isDscError(error, 'damaged')) return undefined;
    throw error;
  }
}
