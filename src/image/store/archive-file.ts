import { closeSync, fstatSync, readSync } from 'node:fs';
import { changedError, isDscError, readError } from '../../base/errors.js';
import type { Limits } from '../../base/limits.js';
import { rangeChunks } from '../layer/file-range.js';
import { TarParser } from '../../formats/tar/parser.js';
import { MemberTable } from './member-table.js';
import { stampOf } from './stamp.js';
import type { Store } from './store.js';

export interface OpenFile {
  path: string;
  descriptor: number;
  size: number;
  /** The first bytes. */
  head: Buffer;
  assertUnchanged: () => void;
  close: () => void;
}

const HEADER_READ = 2 ** 14;

function readAt({ path, descriptor }: Pick<OpenFile, 'path' | 'descriptor'>, position: number): Buffer {
  const buffer = Buffer.allocUnsafe(HEADER_READ);
  try {
    return buffer.subarray(0, readSync(descriptor, buffer, 0, buffer.length, position));
  } catch (error) {
    throw readError(path, error);
  }
}

/** Takes over the descriptor of a regular file. */
export function openFile(path: string, descriptor: number): OpenFile {
  const stats = fstatSync(descriptor, { bigint: true });
  return {
    path,
    descriptor,
    size: Number(stats.size),
    head: readAt({ path, descriptor }, 0),
    assertUnchanged() {
      if (stampOf(fstatSync(descriptor, { bigint: true })) !== stampOf(stats)) throw changedError(path);
    },
    close: () => void (descriptor !== 0 && closeSync(descriptor)),
  };
}

const NO_END_MARKER = 'the tar archive is cut short: it has no end marker';

/** What a store says of its whole archive. A missing end marker matters only where the manifest is missing too. */
function archiveDamage(table: MemberTable, parser: TarParser): string | undefined {
  const names = table.list();
  const lostManifest =
    names.some((name) => /^(blobs$|[0-9a-f]{64})/.test(name)) &&
    !names.some((name) => /^(index|manifest)\.json$/.test(name));
  return (
    table.ambiguousMember(parser.extras.globalHeaders) ??
    (lostManifest && !parser.sawEndMarker ? NO_END_MARKER : undefined)
  );
}

/** The part of a store that is the same for an archive that is read in one pass, and for one that is not. */
export function archiveContents(
  table: MemberTable,
  parser: TarParser,
  damage: string | undefined,
): Pick<Store, 'damage' | 'irregularities' | 'members' | 'find' | 'list'> {
  return {
    damage: damage ?? archiveDamage(table, parser),
    irregularities: table.irregularities(),
    members: () => table.members,
    find: (name) => Promise.resolve(table.find(name)),
    list: (folder) => table.list(folder),
  };
}

/**
 * An uncompressed tar file: only its headers are read here, and its members later, by any thread.
 * Undefined if a member is stored sparse, and so is not a plain range of the file.
 */
export function archiveFileStore(file: OpenFile, limits: Limits): Store | undefined {
  const table = new MemberTable();
  const parser = new TarParser(limits);
  let damage: string | undefined;
  try {
    for (let event = parser.next(); event !== 'end'; event = parser.next()) {
      if (event === 'more') {
        const bytes = readAt(file, parser.skipContent());
        if (bytes.length > 0) parser.feed(bytes);
        else parser.finish();
      } else if (event === 'entry') {
        const { type, size, offset, sparse } = parser.header;
        if (sparse) return undefined;
        if (offset + size > file.size) throw parser.cutShort();
        const range = { path: file.path, descriptor: file.descriptor, start: offset, size };
        const member = { id: String(offset), order: offset, size, range, chunks: () => rangeChunks(range) };
        table.add(parser.header, type === 'file' ? member : undefined);
      }
    }
  } catch (error) {
    if (!isDscError(error, 'damaged')) throw error;
    damage = error.message;
  }
  return {
    rereadable: true,
    ...archiveContents(table, parser, damage),
    assertUnchanged: file.assertUnchanged,
    close: () => Promise.resolve(file.close()),
  };
}
