// Questions about one entry, for survey.ts.
import type { ByteString } from '../../base/bytes.js';
import type { LayerEntry, Records } from '../../formats/tar/entry.js';
import { linkedAttributes } from '../tree/hard-links.js';
import { sameAttributes } from '../tree/attributes.js';
import type { Attributes } from '../tree/node.js';

/** The xattrs that change what overlay storage shows. Others, such as `origin`, are only its own notes. */
const OVERLAY_XATTR = /^(?:trusted|user)\.overlay\.(opaque|whiteouts?|redirect|metacopy)$/;

const has = (xattrs: Records, wanted: ByteString): boolean => xattrs.some(([name]) => name === wanted);

/** Where overlay storage may show other files because of the entry's xattrs. A redirect can fetch from anywhere. */
export function overlayXattrScope(path: ByteString, { xattrs }: LayerEntry): ByteString | undefined {
  const found = xattrs.flatMap(([name]) => OVERLAY_XATTR.exec(name)?.[1] ?? []);
  if (found.length === 0) return undefined;
  return found.includes('redirect') || found.includes('metacopy') ? '' : path;
}

/**
 * Docker and containerd apply a hard link's header to its file, and umoci does not. They also set the owner
 * again, for which the kernel removes the file's capabilities.
 */
export function changesItsFile(link: LayerEntry, file: Attributes): boolean {
  const losesCapabilities =
    has(file.xattrs, 'security.capability') && !has(link.xattrs, 'security.capability');
  return losesCapabilities || !sameAttributes(file, linkedAttributes(file, link));
}

/**
 * Whether a directory entry fails to undo an earlier entry of its layer. A file there hid a lower directory's
 * children, which overlay storage shows again. A directory there keeps the xattrs that the new entry lacks.
 */
export function leavesTraces(earlier: Attributes, directory: LayerEntry): boolean {
  return earlier.type !== 'directory' || earlier.xattrs.some(([name]) => !has(directory.xattrs, name));
}
