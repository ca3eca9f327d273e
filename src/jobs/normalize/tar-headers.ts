// The one tar dialect of the output: ustar, with a PAX header for what ustar cannot store.
import { byCodeUnit, toText, type ByteString } from '../../base/bytes.js';
import { DscError } from '../../base/errors.js';
import { WHITEOUT } from '../../image/tree/whiteouts.js';
import { splitPath } from '../../formats/tar/path.js';
import { fitsAField, headerBlock, paddingFor, type HeaderFields } from '../../formats/tar/write.js';
import type { Item } from './plan.js';

const TYPEFLAGS = { file: '0', link: '1', symlink: '2', char: '3', block: '4', directory: '5', fifo: '6' };
const FITS_A_NAME = /^[ -~]{0,100}$/;

/** A record's length counts its own digits. */
function paxRecord([key, value]: [ByteString, ByteString]): ByteString {
  const rest = ` ${key}=${value}\n`;
  return `${rest.length + String(rest.length + String(rest.length).length).length}${rest}`;
}

/** All that comes before an item's content. */
export function itemHeader({ path, attributes, sameAs }: Item, epoch: number): Buffer {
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
  let fields: HeaderFields;
  if (attributes) {
    const { type, mode, uid, gid, size, xattrs, linkTarget, deviceMajor, deviceMinor } = attributes;
    if (!fitsAField(deviceMajor) || !fitsAField(deviceMinor)) {
      const message = `the device number of ${toText(path)}, ${deviceMajor}:${deviceMinor}, is too large to write`;
      throw new DscError('unsupported', message, 'Remove the device in the build.');
    }
    // Docker gives a hard link's owner, mode and xattrs to its file, so a link repeats them.
    fields = {
      name: text('path', type === 'directory' ? `${path || '.'}/` : path),
      typeflag: TYPEFLAGS[sameAs === undefined ? type : 'link'],
      linkTarget: text('linkpath', sameAs ?? linkTarget),
      size: sameAs === undefined ? size : 0,
      mode,
      uid: id('uid', uid),
      gid: id('gid', gid),
      deviceMajor,
      deviceMinor,
    };
    for (const [name, value] of xattrs)
      records.push([name.startsWith('=') ? name.slice(1) : `SCHILY.xattr.${name}`, value]);
  } else {
    const [parent, name] = splitPath(path);
    fields = {
      name: text('path', `${parent && `${parent}/`}${WHITEOUT}${name}`),
      typeflag: TYPEFLAGS.file,
      mode: 0,
    };
  }
  const header = headerBlock(fields, epoch);
  if (records.length === 0) return header;
  records.sort(([a], [b]) => byCodeUnit(a, b));
  const body = Buffer.from(records.map(paxRecord).join(''), 'latin1');
  const paxHeader = headerBlock({ name: 'PaxHeader', typeflag: 'x', mode: 0o644, size: body.length }, epoch);
  return Buffer.concat([paxHeader, body, paddingFor(body.length), header]);
}
