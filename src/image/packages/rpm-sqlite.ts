// The SQLite file in which rpm 4.16 and later keeps its package headers.
import type { Database } from 'sql.js';
import { asBuffer } from '../../base/bytes.js';
import { readDependency } from '../../base/embedded.js';

const PLAIN_TABLE =
  /^CREATE TABLE \S+ \(\s*hnum INTEGER PRIMARY KEY( AUTOINCREMENT)?,\s*blob BLOB( NOT NULL)?\s*\)$/i;

function headersIn(database: Database, size: number): Buffer[] | undefined {
  // A view or a computed column would run the image's own SQL, which need not end.
  const [schema] = database.exec("SELECT sql FROM sqlite_master WHERE name = 'Packages' COLLATE NOCASE");
  if (schema?.values.length !== 1 || !PLAIN_TABLE.test(String(schema.values[0]![0]))) return undefined;
  const headers: Buffer[] = [];
  const statement = database.prepare('SELECT blob FROM Packages');
  for (let left = size; statement.step();) {
    const [blob] = statement.get();
    // Pages that are linked more than once would give more bytes than the file has.
    if (!(blob instanceof Uint8Array) || blob.length === 0 || (left -= blob.length) < 0) return undefined;
    headers.push(asBuffer(blob));
  }
  return headers;
}

/** Undefined if the bytes are not such a file, or are damaged. */
export async function sqliteHeaders(content: Buffer): Promise<Buffer[] | undefined> {
  if (content.toString('latin1', 0, 16) !== 'SQLite format 3\0') return undefined;
  const wasmBinary = new Uint8Array(readDependency('sql.js/dist/sql-wasm.wasm')).buffer;
  const { Database } = await (await import('sql.js')).default({ wasmBinary });
  // Marked as having no write-ahead log, which a database in memory cannot open.
  const copy = new Uint8Array(content).fill(1, 18, 20);
  let database: Database | undefined;
  try {
    return headersIn((database = new Database(copy)), content.length);
  } catch {
    return undefined;
  } finally {
    database?.close();
  }
}
