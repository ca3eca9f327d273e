import { byCodeUnit, toText, type ByteString } from '../../base/bytes.js';
import { DscError } from '../../base/errors.js';
import { field, FieldHash } from '../../base/hash.js';
import { NO_RECORDS, type LayerEntry, type Records } from '../../formats/tar/entry.js';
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
const RIGHTS_RECORD = /^(MSWINDOWS\.|SCHILY\.acl\.|SCHILY\.fflags$)/;

export function mergeRecords(base: Records, more: Records): Records {
  return more.length === 0 ? base : [...new Map([...base, ...more])].sort(([a], [b]) => byCodeUnit(a, b));
}

/** Rights records count as xattrs whose name starts with `=`, which no PAX key can contain. */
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

function sameRecords(a: Records, b: Records): boolean {
  return (
    a === b ||
    (a.length === b.length && a.every(([name, value], at) => name === b[at]![0] && value === b[at]![1]))
  );
}

function sameSharedFields(a: Attributes, b: Attributes): boolean {
  return (
    a.type === b.type &&
    a.mode === b.mode &&
    a.uid === b.uid &&
    a.gid === b.gid &&
    sameRecords(a.xattrs, b.xattrs)
  );
}

/** Whether no digest tells the two apart. What is below a directory is not looked at. */
export function sameAttributes(a: Attributes, b: Attributes): boolean {
  const sameDevice = a.deviceMajor === b.deviceMajor && a.deviceMinor === b.deviceMinor;
  return (
    a.contentHash === b.contentHash &&
    a.size === b.size &&
    a.linkTarget === b.linkTarget &&
    sameDevice &&
    sameSharedFields(a, b)
  );
}

/** The encoding of the fields that all types have, by mode. A few of them serve a whole image. */
const lastShared = new Map<number, { node: Attributes; fields: Buffer }>();

function encodeShared(node: Attributes): Buffer {
  const { type, mode, uid, gid, xattrs } = node;
  const fields = Buffer.from(
    [type, mode, uid, gid, xattrs.length, ...xattrs.flat()].map(field).join(''),
    'latin1',
  );
  // A copy, so that no string of the layer stays in memory.
  lastShared.set(keyOf(node), { node: { ...IMPLICIT_DIRECTORY, type, mode, uid, gid, xattrs }, fields });
  return fields;
}

const keyOf = ({ type, mode }: Attributes): number => (type === 'file' ? mode : -mode);

/** SPEC.md, "Node". */
export function addNode(hash: FieldHash, node: Attributes): void {
  const last = lastShared.get(keyOf(node));
  hash.addEncoded(last && sameSharedFields(last.node, node) ? last.fields : encodeShared(node));
  if (node.type === 'file') {
    hash.addSize(node.size);
    hash.addText(node.contentHash);
  } else if (node.type === 'symlink') hash.addText(node.linkTarget);
  else if (node.type === 'char' || node.type === 'block') hash.add(node.deviceMajor, node.deviceMinor);
}

/** A key that is equal exactly when `sameAttributes` is true. */
export function attributesKey(node: Attributes): string {
  const hash = new FieldHash('node');
  addNode(hash, node);
  return hash.hex();
}

/** An entry that is in no archive, for code that applies layers of its own making. Other fields of `node` stay. */
export function entryFor(name: ByteString, node: Attributes): LayerEntry {
  const header = {
    typeflag: '',
    userName: '',
    groupName: '',
    dialect: 'pax',
    sparse: false,
    offset: 0,
  } as const;
  return { ...node, ...header, name, otherRecords: NO_RECORDS };
}
