import { toText } from '../../../base/bytes.js';
import type { Attributes } from '../../../image/tree/node.js';
import type { Build } from './build.js';
import { sourceName, type Expected } from './expected.js';
import type { Owner } from './owner.js';

const TYPE_NAMES: Record<string, string> = { file: 'a file', symlink: 'a link', directory: 'a directory' };

const octal = (mode: number): string => (mode & 0o777).toString(8).padStart(4, '0');

function modeMismatch(build: Build, item: Expected, found: Attributes): string | undefined {
  const chmod = item.own.step.flags.get('chmod');
  if (chmod) {
    const known = /^[0-7]{3,5}$/.test(chmod.text) && !item.archive && !build.doubtOf([chmod]);
    const wanted = octal(parseInt(chmod.text, 8));
    return known && wanted !== octal(found.mode)
      ? `has the mode ${octal(found.mode)} in the image, not ${wanted}`
      : undefined;
  }
  // Windows has no executable bit to compare.
  if (process.platform === 'win32') return undefined;
  if ((found.mode & 0o100) !== (item.mode & 0o100)) {
    return `is ${found.mode & 0o100 ? '' : 'not '}executable in the image, unlike ${sourceName(item)}`;
  }
  const differs = build.evaluation.recipe.fullPermissions && octal(found.mode) !== octal(item.mode);
  return differs
    ? `has the mode ${octal(found.mode)} in the image, and ${sourceName(item)} has ${octal(item.mode)}`
    : undefined;
}

/** How the image's file differs from the copied one, if it does. The text follows the file's path. */
export function mismatchOf(
  build: Build,
  item: Expected,
  owner: Owner,
  found: Attributes | undefined,
): string | undefined {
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
  // Builders differ on whether --chown applies to what they unpack.
  const { uid = found.uid, gid = found.gid } = item.archive ? {} : owner;
  const sameOwner = uid === found.uid && gid === found.gid;
  return (
    modeMismatch(build, item, found) ??
    (sameOwner ? undefined : `is owned by ${found.uid}:${found.gid} in the image, not by ${uid}:${gid}`)
  );
}
