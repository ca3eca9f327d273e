// The one tar dialect of the output: ustar, with a PAX header for what ustar cannot store.
import { pack, type Header } from 'tar-stream';
import { byCodeUnit, toText, type ByteString } from '../../base/bytes.js';
import { DscError } from '../../base/errors.js';
import { WHITEOUT } from '../../image/tree/whiteouts.js';
import { BLOCK } from '../../formats/tar/block.js';
import { splitPath } from '../../formats/tar/path.js';
import type { Item } from './plan.js';

type Fields = Partial<Omit<Header, 'type' | 'mtime'>> & {
  name: string;
  type: Header['type'] | 'pax-header';
  mode: number;
};

export const END_OF_ARCHIVE = Buffer.alloc(2 * BLOCK);

const TYPES = {
  file: 'file',
  directory: 'directory',
  symlink: 'symlink',
  fifo: 'fifo',
  char: 'character-device',
  block: 'block-device',
} as const;
const FITS_A_NAME = /^[ -~]{0,100}$/;
// tar-stream writes six octal digits, and all sevens for a number that needs more.
const fitsAField = (value: number): boolean => value >= 0 && value <= 0o777777;
// It also takes a mode of 0 for none given. It masks this bit off again.
const MODE_IS_GIVEN = 0o100000;

export const paddingFor = (size: number): Buffer =>
  END_OF_ARCHIVE.subarray(0, (BLOCK - (size % BLOCK)) % BLOCK);

/** One ustar block, for ASCII names of up to 100 bytes. */
export function headerBlock(fields: Fields, epoch: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const archive = pack();
    archive.once('data', resolve as (block: unknown) => void).once('error', reject);
    const header = { ...fields, mode: fields.mode | MODE_IS_GIVEN, mtime: new Date(epoch * 1000) } as Header;
    const entry = archive.entry(header);
    if (fields.type === 'symlink' && !fields.linkname) entry.end('');
  });
}

/** A record's length counts its own digits. */
function paxRecord([key, value]: [ByteString, ByteString]): ByteString {
  const rest = ` ${key}=${value}\n`;
  return `${rest.length + String(rest.length + String(rest.length).length).length}${rest}`;
}

/** All that comes before an item's content. tar-stream's own PAX records would turn names and xattrs into UTF-8. */
export async function* itemHeader({ path, attributes, sameAs }: Item, epoch: number): AsyncGenerator<Buffer> {
  const records: [ByteString, ByteString][] = [];
  const text = (key: string, value: ByteString): string => {
    if (FITS_A_NAME.test(value)) return value;
    records.push([key, value]);
    return value.slice(-100).replace(/[^\w.-]/g, '_');
  };
  const id = (key: string, value: number): number => {
    if (fitsAField(value)) return value;
    records.push([key, String(value)]);
    return 0;
  };
  let fields: Fields;
  if (attributes) {
    const { type, mode, uid, gid, size, xattrs, linkTarget, deviceMajor, deviceMinor } = attributes;
    if (!fitsAField(deviceMajor) || !fitsAField(deviceMinor)) {
      const message = `the device number of ${toText(path)}, ${deviceMajor}:${deviceMinor}, is too large to write`;
      throw new DscError('unsupported', message, 'Remove the device in the build.');
    }
    // Docker gives a hard link's owner, mode and xattrs to its file, so a link repeats them.
    fields = {
      name: text('path', type === 'directory' ? `${path || '.'}/` : path),
      type: sameAs === undefined ? TYPES[type] : 'link',
      linkname: text('linkpath', sameAs ?? linkTarget),
      size: sameAs === undefined ? size : 0,
      mode,
      uid: id('uid', uid),
      gid: id('gid', gid),
      devmajor: deviceMajor,
      devminor: deviceMinor,
    };
    for (const [name, value] of xattrs)
      records.push([name.startsWith('=') ? name.slice(1) : `SCHILY.xattr.${name}`, value]);
  } else {
    const [parent, name] = splitPath(path);
    fields = { name: text('path', `${parent && `${parent}/`}${WHITEOUT}${name}`), type: 'file', mode: 0 };
  }
  if (records.length > 0) {
    const body = Buffer.from(
      records
        .sort(([a], [b]) => byCodeUnit(a, b))
        .map(paxRecord)
        .join(''),
      'latin1',
    );
    yield await headerBlock({ name: 'PaxHeader', type: 'pax-header', mode: 0o644, size: body.length }, epoch);
    yield body;
    yield paddingFor(body.length);
  }
  yield await headerBlock(fields, epoch);
}
