// Tar blocks written byte by byte, for what no library will write. Strings are bytes (latin1).
export const END = Buffer.alloc(1024);

export const padded = (content) => {
  const bytes = Buffer.from(content, 'latin1');
  return Buffer.concat([bytes, Buffer.alloc(-bytes.length & 511)]);
};

/** A number, or the field's bytes as they are to stand. */
function numeric(value, length) {
  if (typeof value === 'string') return value;
  if (value >= 0 && value < 8 ** (length - 1)) return value.toString(8).padStart(length - 1, '0');
  const bytes = Buffer.from(
    BigInt.asUintN(8 * length, BigInt(value))
      .toString(16)
      .padStart(2 * length, '0'),
    'hex',
  );
  bytes[0] |= 0x80;
  return bytes.toString('latin1');
}

const MAGIC = { ustar: 'ustar\x0000', gnu: 'ustar  \0', v7: '' };

/** `raw` maps offsets to further bytes. */
export function header({
  name,
  type = '0',
  size = 0,
  mode = 0o644,
  uid = 0,
  gid = 0,
  mtime = 0,
  link = '',
  dialect = 'ustar',
  user = '',
  major = 0,
  minor = 0,
  raw = {},
}) {
  const block = Buffer.alloc(512);
  const fields = {
    0: name.slice(0, 100),
    100: numeric(mode, 8),
    108: numeric(uid, 8),
    116: numeric(gid, 8),
    124: numeric(size, 12),
    136: numeric(mtime, 12),
    148: ' '.repeat(8),
    156: type,
    157: link.slice(0, 100),
    257: MAGIC[dialect],
    265: user,
    329: numeric(major, 8),
    337: numeric(minor, 8),
    ...raw,
  };
  for (const [offset, text] of Object.entries(fields)) block.write(text, Number(offset), 'latin1');
  block.write(
    `${block
      .reduce((sum, byte) => sum + byte)
      .toString(8)
      .padStart(6, '0')}\0`,
    148,
  );
  return block;
}

export function paxBody(records) {
  const record = ([key, value]) => {
    const rest = ` ${key}=${value}\n`;
    const length = rest.length + String(rest.length + String(rest.length).length).length;
    return length + rest;
  };
  return (Array.isArray(records) ? records : Object.entries(records)).map(record).join('');
}

/** One entry. `pax` and `xattrs` go into an extended header, as do long names unless the dialect is GNU. */
export function entry({ content = '', pax, xattrs = {}, ...fields }) {
  const records = Object.entries(xattrs).map(([key, value]) => [`SCHILY.xattr.${key}`, value]);
  const before = [];
  for (const [text, type, key] of [
    [fields.name, 'L', 'path'],
    [fields.link ?? '', 'K', 'linkpath'],
  ]) {
    if (text.length <= 100) continue;
    if (fields.dialect === 'gnu')
      before.push(entry({ name: '././@LongLink', type, dialect: 'gnu', content: `${text}\0` }));
    else records.push([key, text]);
  }
  records.push(...(Array.isArray(pax) ? pax : Object.entries(pax ?? {})));
  if (records.length > 0) before.push(entry({ name: 'PaxHeader', type: 'x', content: paxBody(records) }));
  return Buffer.concat([...before, header({ size: content.length, ...fields }), padded(content)]);
}

export const rawTar = (...entries) =>
  Buffer.concat([...entries.flat().map((one) => (Buffer.isBuffer(one) ? one : entry(one))), END]);

export const file = (name, content = '', more) => ({ name, content, ...more });
export const dir = (name, more) => ({ name, type: '5', mode: 0o755, ...more });
export const symlink = (name, link, more) => ({ name, type: '2', link, mode: 0o777, ...more });
export const hardlink = (name, link, more) => ({ name, type: '1', link, ...more });

/** A sparse file of one byte and a hole. */
export const sparseFile = (name, size) =>
  file(name, 'x', { pax: { 'GNU.sparse.size': size, 'GNU.sparse.numblocks': 1, 'GNU.sparse.map': '0,1' } });
