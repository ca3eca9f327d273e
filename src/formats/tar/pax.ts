import { byCodeUnit, type ByteString } from '../../base/bytes.js';
import { badTar } from './block.js';
import { NO_RECORDS, type Records, type TarHeader } from './entry.js';

export type PaxRecords = Map<ByteString, ByteString>;

const XATTR = 'SCHILY.xattr.';
const TEXT_FIELDS = new Map<string, 'name' | 'linkTarget' | 'userName' | 'groupName'>([
  ['path', 'name'],
  ['linkpath', 'linkTarget'],
  ['uname', 'userName'],
  ['gname', 'groupName'],
]);

export function decimal(text: string | undefined, what: string): number {
  const value = /^[+-]?\d+$/.test(text ?? '') ? Number(text) : NaN;
  if (!Number.isSafeInteger(value)) throw badTar(`${what} is not a usable number`);
  return value || 0;
}

/** Records are cut by their stated length: values are raw bytes and may contain line breaks. */
export function parsePax(body: Buffer): PaxRecords {
  const records: PaxRecords = new Map();
  const sparseMap: string[] = [];
  for (let at = 0; at < body.length;) {
    const space = body.indexOf(' ', at);
    const end = at + decimal(body.toString('latin1', at, Math.max(space, at)), "a PAX record's length");
    const equals = body.indexOf('=', space);
    if (equals <= space + 1 || equals >= end || body[end - 1] !== 0x0a)
      throw badTar('a PAX record is malformed');
    const key = body.toString('latin1', space + 1, equals);
    const value = body.toString('latin1', equals + 1, end - 1);
    if ((TEXT_FIELDS.has(key) ? value : key).includes('\0')) throw badTar('a PAX record contains a NUL byte');
    if (key === 'GNU.sparse.offset' || key === 'GNU.sparse.numbytes') {
      const inTurn = (key === 'GNU.sparse.offset') === (sparseMap.length % 2 === 0);
      if (!inTurn || value.includes(',')) throw badTar('a sparse map is malformed');
      sparseMap.push(value);
    } else {
      records.set(key, value);
    }
    at = end;
  }
  if (sparseMap.length > 0) records.set('GNU.sparse.map', sparseMap.join(','));
  return records;
}

function seconds(text: string): number {
  if (!/^[+-]?\d{1,19}(\.\d*)?$/.test(text)) throw badTar('a PAX time is not a number');
  return Number(text);
}

function sorted(records: [ByteString, ByteString][]): Records {
  return records.length > 0 ? records.sort(([a], [b]) => byCodeUnit(a, b)) : NO_RECORDS;
}

/** An empty value leaves the header's own field as it is. */
export function applyPax(header: TarHeader, records: PaxRecords): void {
  const xattrs: [ByteString, ByteString][] = [];
  const others: [ByteString, ByteString][] = [];
  for (const [key, value] of records) {
    const textField = TEXT_FIELDS.get(key);
    if (textField) {
      if (value) header[textField] = value;
    } else if (key === 'uid' || key === 'gid' || key === 'size') {
      if (value) header[key] = decimal(value, `a PAX ${key}`);
    } else if (key === 'mtime') {
      if (value) header.mtime = seconds(value);
    } else if (key.startsWith(XATTR)) {
      xattrs.push([key.slice(XATTR.length), value]);
    } else if (!key.startsWith('GNU.sparse.')) {
      if (value && (key === 'atime' || key === 'ctime')) seconds(value);
      others.push([key, value]);
    }
  }
  header.xattrs = sorted(xattrs);
  header.otherRecords = sorted(others);
  header.dialect = 'pax';
}
