// The order of an archive's members is ignored only where it cannot change what is unpacked.
import type { ByteString } from '../../base/bytes.js';
import { cleanPath } from '../../formats/tar/path.js';

/** Programs disagree on which file such a name means. */
const UNCLEAR_NAME = /[\\\0]|(?:^|\/)\.\.(?:\/|$)/;

/** Names are cleaned without their last slash, which is much faster. */
const sortKey = (name: ByteString): ByteString =>
  `${cleanPath(name.endsWith('/') ? name.slice(0, -1) : name)}/`.replaceAll('/', '\0');

/**
 * The members sorted by path, with each directory directly before what is in it. Undefined if their order matters:
 * two have the same path, one is below another that is not a directory, or a name is unclear.
 */
export function sortByPath<Member extends { name: ByteString }>(
  members: Member[],
  isDirectory: (member: Member) => boolean,
): Member[] | undefined {
  if (members.some(({ name }) => UNCLEAR_NAME.test(name))) return undefined;
  const keyed = members
    .map((member) => ({ member, key: sortKey(member.name) }))
    .sort((a, b) => (a.key < b.key ? -1 : 1));
  const conflict = keyed.some(({ member, key }, at) => {
    const next = keyed[at + 1]?.key;
    return next?.startsWith(key) && (next === key || !isDirectory(member));
  });
  return conflict ? undefined : keyed.map(({ member }) => member);
}
