import type { Database } from 'sql.js';
import { readDependency } from '../../base/embedded.js';
import type { ByteString } from '../../base/bytes.js';
import type { Manager, Package } from './manager.js';

const TAG = {
  name: 1000,
  version: 1001,
  release: 1002,
  epoch: 1003,
  arch: 1022,
  folderOf: 1116,
  files: 1117,
  folders: 1118,
};
const ROW_SIZE = 16;
const PLAIN_TABLE =
  /^CREATE TABLE \S+ \(\s*hnum INTEGER PRIMARY KEY( AUTOINCREMENT)?,\s*blob BLOB( NOT NULL)?\s*\)$/i;

/** A package's header as rpm stores it: two counts, rows of tag, type, offset and count, then the data. */
export function parseHeader(blob: Buffer): Package | undefined {
  const dataStart = blob.length >= 8 ? 8 + blob.readUInt32BE(0) * ROW_SIZE : Infinity;
  if (dataStart > blob.length) return undefined;
  const rows = new Map<number, [start: number, count: number]>();
  for (let at = 8; at < dataStart; at += ROW_SIZE)
    rows.set(blob.readUInt32BE(at), [dataStart + blob.readUInt32BE(at + 8), blob.readUInt32BE(at + 12)]);
  const values = <T>(tag: number, take: (at: number) => [T, next: number] | undefined): T[] => {
    const [start, count] = rows.get(tag) ?? [0, 0];
    const found: T[] = [];
    for (let one = take(start); one && found.length < count; one = take(one[1])) found.push(one[0]);
    return found;
  };
  const strings = (tag: number): ByteString[] =>
    values(tag, (at) => {
      const end = at < blob.length ? blob.indexOf(0, at) : -1;
      return end < 0 ? undefined : [blob.toString('latin1', at, end), end + 1];
    });
  const numbers = (tag: number): number[] =>
    values(tag, (at) => (at + 4 > blob.length ? undefined : [blob.readUInt32BE(at), at + 4]));

  const [name, version, release, arch] = [TAG.name, TAG.version, TAG.release, TAG.arch].map(
    (tag) => strings(tag)[0],
  );
  if (!name || !version) return undefined;
  const [epoch] = numbers(TAG.epoch);
  function* paths(): Generator<ByteString> {
    const [folders, folderOf] = [strings(TAG.folders), numbers(TAG.folderOf)];
    for (const [at, file] of strings(TAG.files).entries())
      yield `${folders[folderOf[at] ?? -1] ?? ''}${file}`;
  }
  return { key: `${name}.${arch}`, name, version: `${epoch ? `${epoch}:` : ''}${version}-${release}`, paths };
}

function packagesIn(database: Database, size: number): Package[] | undefined {
  // A view or a computed column would run the image's own SQL, which need not end.
  const [schema] = database.exec("SELECT sql FROM sqlite_master WHERE name = 'Packages' COLLATE NOCASE");
  if (schema?.values.length !== 1 || !PLAIN_TABLE.test(String(schema.values[0]![0]))) return undefined;
  const packages: Package[] = [];
  const statement = database.prepare('SELECT blob FROM Packages');
  for (let left = size; statement.step();) {
    const [blob] = statement.get();
    // Pages that are linked more than once would yield more than the file holds.
    if (!(blob instanceof Uint8Array) || (left -= blob.length) < 0) return undefined;
    const one = parseHeader(Buffer.from(blob.buffer, blob.byteOffset, blob.length));
    if (!one) return undefined;
    packages.push(one);
  }
  return packages;
}

export const rpm: Manager = {
  name: 'rpm',
  record: /^(var\/lib|usr\/lib\/sysimage|usr\/share)\/rpm\/rpmdb\.sqlite$/,
  async read({ content }) {
    if (content.toString('latin1', 0, 16) !== 'SQLite format 3\0') return undefined;
    const wasmBinary = new Uint8Array(readDependency('sql.js/dist/sql-wasm.wasm')).buffer;
    const { Database } = await (await import('sql.js')).default({ wasmBinary });
    // Marked as having no write-ahead log, which a database in memory cannot open.
    const copy = new Uint8Array(content).fill(1, 18, 20);
    let database: Database | undefined;
    try {
      return packagesIn((database = new Database(copy)), content.length);
    } catch {
      return undefined;
    } finally {
      database?.close();
    }
  },
  shared: /^((var\/lib|usr\/lib\/sysimage|usr\/share)\/rpm\/rpmdb\.sqlite|etc\/ld\.so\.cache)$/,
  pin: (name, version) => `${name}-${version}`,
  fix: (pins) => `# With rpmoci, build with --locked. Otherwise pin:\nRUN dnf install -y ${pins}`,
};
