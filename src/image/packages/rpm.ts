import type { ByteString } from '../../base/bytes.js';
import type { Manager, Package } from './manager.js';
import { berkeleyHeaders } from './rpm-berkeley.js';
import { ndbHeaders } from './rpm-ndb.js';
import { sqliteHeaders } from './rpm-sqlite.js';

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

export const rpm: Manager = {
  name: 'rpm',
  record: /^(var\/lib|usr\/lib\/sysimage|usr\/share)\/rpm\/(rpmdb\.sqlite|Packages(\.db)?)$/,
  hasDatabase: true,
  async read({ content }) {
    const headers = berkeleyHeaders(content) ?? ndbHeaders(content) ?? (await sqliteHeaders(content));
    const packages = headers?.map(parseHeader);
    return packages?.every((one) => one !== undefined) ? packages : undefined;
  },
  // Berkeley DB has a file for each index, such as Basenames.
  shared:
    /^((var\/lib|usr\/lib\/sysimage|usr\/share)\/rpm\/(rpmdb\.sqlite|[A-Z]\w+(\.db)?)|etc\/ld\.so\.cache)$/,
  pin: (name, version) => `${name}-${version}`,
  fix: (pins) => `# With rpmoci, build with --locked. Otherwise pin:\nRUN dnf install -y ${pins}`,
};
