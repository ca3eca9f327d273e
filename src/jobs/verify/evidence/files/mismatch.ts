import { toText } from '../../../../base/bytes.js';
import type { Attributes } from '../../../../image/tree/node.js';
import { sourceName, type Expected } from './expected.js';
import { ALL_BITS, fitsMode, OWNER_EXECUTES, PERMISSION_BITS } from './mode.js';
import { ownerFor, type Owner } from './owner.js';

const TYPE_NAMES: Record<string, string> = { file: 'a file', symlink: 'a link', directory: 'a directory' };

const octal = (mode: number): string => (mode & ALL_BITS).toString(8).padStart(4, '0');

function modeMismatch(item: Expected, { mode }: Attributes): string | undefined {
  if (item.modes.some((one) => fitsMode(mode, one))) return undefined;
  const { bits, known } = item.modes[0]!;
  if ((known & PERMISSION_BITS) === PERMISSION_BITS)
    return `has the mode ${octal(mode)} in the image, not ${octal(bits)}`;
  if (known === OWNER_EXECUTES && !item.own.step.flags.has('chmod'))
    return `is ${mode & OWNER_EXECUTES ? '' : 'not '}executable in the image, unlike ${sourceName(item)}`;
  return `has the mode ${octal(mode)} in the image, which --chmod does not give to ${sourceName(item)}`;
}

/** How the image's file differs from the copied one, if it does. The text follows the file's path. */
export function mismatchOf(item: Expected, owner: Owner, found: Attributes | undefined): string | undefined {
  if (!found) return `is not in the image, though ${sourceName(item)} is copied there`;
  if (found.type !== item.type) {
    return `is ${TYPE_NAMES[found.type] ?? 'a special file'} in the image, and ${sourceName(item)} is ${TYPE_NAMES[item.type]}`;
  }
  if (item.type === 'symlink' && found.linkTarget !== item.content) {
    return `links to ${toText(found.linkTarget)} in the image, not to ${toText(item.content)}`;
  }
  if (item.type !== 'file') return undefined;
  if (found.contentHash !== item.content)
    return `has different content in the image than ${sourceName(item)}`;
  const { uid = found.uid, gid = found.gid } = ownerFor(item, owner);
  const sameOwner = uid === found.uid && gid === found.gid;
  return (
    modeMismatch(item, found) ??
    (sameOwner ? undefined : `is owned by ${found.uid}:${found.gid} in the image, not by ${uid}:${gid}`)
  );
}
