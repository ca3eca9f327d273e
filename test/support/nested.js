// Small files in the formats that compare looks into. `time` is in seconds since 1970.
import { gzipSync, zipSync } from 'fflate';
import { archive } from './images.js';

export const [EARLY, LATE] = [1_700_000_000, 1_700_086_400];

const bytesOf = (content) => Buffer.from(content);

export const gzip = (content, time, options) =>
  bytesOf(gzipSync(bytesOf(content), { mtime: time * 1000, ...options }));

export function zip(files, time, options) {
  const members = Object.entries(files).map(([name, content]) => [name, bytesOf(content)]);
  return bytesOf(zipSync(Object.fromEntries(members), { mtime: time * 1000, ...options }));
}

export function tar(files, time, header) {
  return archive(
    Object.entries(files).map(([name, content]) => ({
      name,
      content,
      mtime: new Date(time * 1000),
      ...header,
    })),
  );
}

export function ar(files, time) {
  const members = Object.entries(files).flatMap(([name, text]) => {
    const content = bytesOf(text);
    const fields = [
      [`${name}/`, 16],
      [time, 12],
      [0, 6],
      [0, 6],
      [644, 8],
      [content.length, 10],
    ];
    const header = fields.map(([value, width]) => String(value).padEnd(width)).join('');
    return [`${header}\`\n`, content, content.length % 2 ? '\n' : ''];
  });
  return Buffer.concat(['!<arch>\n', ...members].map(bytesOf));
}

/** As CPython 3.11 writes it. */
export function pyc(code, time) {
  const header = Buffer.from('a70d0d0a000000000000000010000000', 'hex');
  header.writeUInt32LE(time, 8);
  return Buffer.concat([header, bytesOf(code)]);
}

/** A 64-bit ELF file with one note segment, and `code` after it. */
export function elf(id, code, { owner = 'GNU\0', type = 3 } = {}) {
  const head = Buffer.alloc(64 + 56 + 16);
  head.write('\x7fELF\x02\x01\x01', 'latin1');
  for (const [at, value] of [
    [32, 64],
    [54, 56],
    [56, 1],
    [64, 4],
    [72, 120],
    [96, 16 + id.length],
    [120, 4],
    [124, id.length],
    [128, type],
  ])
    head.writeUInt16LE(value, at);
  head.write(owner, 132);
  return Buffer.concat([head, bytesOf(id), bytesOf(code)]);
}

/** A package's header as rpm keeps it in its database. */
export function rpmHeader(name, version, folder, files) {
  const strings = (...list) => bytesOf(list.map((text) => `${text}\0`).join(''));
  const tags = [
    [1116, 4, files.length, Buffer.alloc(4 * files.length)],
    [1000, 6, 1, strings(name)],
    [1001, 6, 1, strings(version)],
    [1002, 6, 1, strings('1')],
    [1117, 8, files.length, strings(...files)],
    [1118, 8, 1, strings(folder)],
  ];
  let size = 0;
  const rows = tags.flatMap(([tag, type, count, data]) => [
    tag,
    type,
    (size += data.length) - data.length,
    count,
  ]);
  const numbers = bytesOf(Uint32Array.from([tags.length, size, ...rows]).buffer).swap32();
  return Buffer.concat([numbers, ...tags.map((row) => row[3])]);
}

/** An rpmdb.sqlite of such headers. */
export async function rpmDatabase(
  headers,
  schema = "CREATE TABLE 'Packages' (hnum INTEGER PRIMARY KEY AUTOINCREMENT,blob BLOB NOT NULL)",
) {
  const { Database } = await (await import('sql.js')).default();
  const database = new Database();
  database.run('PRAGMA page_size = 512').run(schema);
  for (const header of headers) database.run('INSERT INTO Packages (blob) VALUES (?)', [header]);
  const bytes = bytesOf(database.export());
  database.close();
  return bytes;
}
