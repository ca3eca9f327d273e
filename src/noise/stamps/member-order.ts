// The order of an archive's members is ignored only where it cannot change what is unpacked.
import type { ByteString } from '../../base/bytes.js';
import { byComponent, cleanPath } from '../../formats/tar/path.js';

/** Programs disagree on which file such a name means. */
const UNCLEAR_NAME = /[\\\0]|(?:^|\/)\.\.(?:\/|$)/;

/**
 * The members sorted by path, with each directory directly before what is in it. Undefined if their order matters:
 * two have the same path, one is below another that is not a directory, or a name is unclear.
 */
export function sortByPath<Member extends { name: ByteString }>(
  members: Member[],
  isDirectory: (member: Member) => boolean,
): Member[] | undefined {
  if (members.some(({ name }) => UNCLEAR_NAME.test(name))) return undefined;
  const sorted = members
    .map((member) => ({ member, path: cleanPath(member.name) }))
    .sort((a, b) => byComponent(a.path, b.path));
  for (let at = 1; at < sorted.length; at++) {
    const { member, path } = sorted[at - 1]!;
    const next = sorted[at]!.path;
    if (next === path) return undefined;
    const isBelow = next.length > path.length && next[path.length] === '/' && next.startsWith(path);
    if (isBelow && !isDirectory(member)) return undefined;
  }
  return sorted.map(({ member }) => member);
}
