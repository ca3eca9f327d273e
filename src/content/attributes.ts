import { byCodeUnit, toText, type ByteString } from '../base/bytes.js';
import { DscError } from '../base/errors.js';
import { field } from '../base/hash.js';
import { NO_RECORDS, type LayerEntry, type Records } from '../tar/entry.js';
import type { Attributes } from './node.js';

/** Of a directory that no entry states. */
export const IMPLICIT_DIRECTORY: Attributes = {
  type: 'directory',
  mode: 0o755,
  uid: 0,
  gid: 0,
  xattrs: NO_RECORDS,
  size: 0,
  contentHash: '',
  linkTarget: '',
  deviceMajor: 0,
  deviceMinor: 0,
  mtime: 0,
};

/** PAX records that carry access rights: Windows attributes and security descriptors, ACLs and BSD flags. */
export const RIGHTS_RECORD = /^(MSWINDOWS\.|SCHILY\.acl\.|SCHILY\.fflags$)/;

export function mergeRecords(base: Records, more: Records): Records {
  return more.length === 0 ? base : [...new Map([...base, ...more])].sort(([a], [b]) => byCodeUnit(a, b));
}

/** Rights records count as xattrs whose name starts with `=`, which no PAX key can hold. */
export function xattrsOf({ xattrs, otherRecords }: LayerEntry): Records {
  if (otherRecords.length === 0) return xattrs;
  return mergeRecords(
    xattrs,
    otherRecords.filter(([key]) => RIGHTS_RECORD.test(key)).map(([key, value]) => [`=${key}`, value]),
  );
}

/** For any entry but a hard link. Most entries are their own attributes, which saves an object for each. */
export function attributesOf(entry: LayerEntry): Attributes {
  const { type } = entry;
  if (type === 'other' || type === 'hardlink') {
    const message = `${toText(entry.name)} has the tar type ${JSON.stringify(toText(entry.typeflag))}, which runtimes do not unpack`;
    throw new DscError('unsupported', message, 'Write the layer with ordinary files, links and directories.');
  }
  const isDevice = type === 'char' || type === 'block';
  const mode = type === 'symlink' ? 0o777 : entry.mode;
  const xattrs = xattrsOf(entry);
  const linkTarget = type === 'symlink' ? entry.linkTarget : '';
  const strayNumbers = !isDevice && (entry.deviceMajor !== 0 || entry.deviceMinor !== 0);
  if (mode === entry.mode && xattrs === entry.xattrs && linkTarget === entry.linkTarget && !strayNumbers)
    return entry as Attributes;
  return {
    ...entry,
    type,
    mode,
    xattrs,
    linkTarget,
    ...(strayNumbers && { deviceMajor: 0, deviceMinor: 0 }),
  };
}

let last = IMPLICIT_DIRECTORY;
let lastShared = '';

/** The fields that all types have. Neighbours nearly always agree in them, so the last result is kept. */
function sharedFields(node: Attributes): ByteString {
  const { type, mode, uid, gid, xattrs } = node;
  if (
    !lastShared ||
    type !== last.type ||
    mode !== last.mode ||
    uid !== last.uid ||
    gid !== last.gid ||
    xattrs !== last.xattrs
  ) {
    last = node;
    lastShared = [type, mode, uid, gid, xattrs.length, ...xattrs.flat()].map(field).join('');
  }
  return lastShared;
}

/** SPEC.md, "Node". */
export function encodeAttributes(node: Attributes): ByteString {
  const shared = sharedFields(node);
  if (node.type === 'file') return `${shared}${field(node.size)}64:${node.contentHash},`;
  if (node.type === 'symlink') return shared + field(node.linkTarget);
  return node.type === 'char' || node.type === 'block'
    ? shared + field(node.deviceMajor) + field(node.deviceMinor)
    : shared;
}

/** Whether no digest tells the two apart. What is below a directory is not looked at. */
export function sameAttributes(a: Attributes, b: Attributes): boolean {
  return a === b || (a.contentHash === b.contentHash && encodeAttributes(a) === encodeAttributes(b));
}
