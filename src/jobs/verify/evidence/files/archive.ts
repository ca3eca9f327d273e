import { createReadStream } from 'node:fs';
import type { ByteString } from '../../../../base/bytes.js';
import { ContentHash } from '../../../../base/content-hash.js';
import { DscError, readError } from '../../../../base/errors.js';
import type { Limits } from '../../../../base/limits.js';
import { peek } from '../../../../formats/compression/chunks.js';
import { decompress } from '../../../../formats/compression/decompress.js';
import { systemPath, type Entry } from '../../../../source/context/disk.js';
import type { TarHeader } from '../../../../formats/tar/entry.js';
import { cleanPath } from '../../../../formats/tar/path.js';
import { readTar } from '../../../../formats/tar/read.js';

export interface Member {
  path: ByteString;
  header: TarHeader;
  contentHash: string;
}

const BLOCK = 512;
const CHECKSUM_AT = 148;

/** Whether a builder might take this block for the start of a tar archive. */
function mayBeTar(head: Buffer): boolean {
  return head.length >= BLOCK && /^[0-7 \0]{8}$/.test(head.toString('latin1', CHECKSUM_AT, CHECKSUM_AT + 8));
}

/** What ADD would unpack from a file: its members, `none` if it is no archive, or `unknown`. */
export async function membersOf(file: Entry, limits: Limits): Promise<Member[] | 'none' | 'unknown'> {
  const stream = createReadStream(systemPath(file.disk.absolute(file)), { highWaterMark: 2 ** 20 });
  try {
    const { head, all } = await peek(decompress(stream, limits), BLOCK);
    if (!mayBeTar(head)) return 'none';
    const members: Member[] = [];
    for await (const { header, body } of readTar(all, limits)) {
      const hash = new ContentHash(header.size);
      if (header.type === 'file') for await (const chunk of body) hash.update(chunk);
      members.push({ path: cleanPath(header.name), header, contentHash: hash.hex() });
    }
    return members.length > 0 ? members : 'unknown';
  } catch (error) {
    if (error instanceof DscError) return 'unknown';
    throw readError(file.disk.label(file), error);
  } finally {
    stream.destroy();
  }
}
