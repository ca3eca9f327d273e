import type { ByteString } from '../../base/bytes.js';
import { leftoverOf } from '../../noise/leftovers.js';
import type { Attributes } from '../tree/node.js';

const SETUID_SETGID = 0o6000;
const STICKY = 0o1000;
const OTHERS_WRITE = 0o022;
const OWNER_WRITE = 0o200;
const OWNER_ALL = 0o700;

/**
 * Whether a directory may be left out once it is empty. It must be like one that the tool would make again:
 * a cache that root owns in a user's home stops that user's tool, and one that anyone may write invites an attack.
 */
export function isLeftoverDirectory(path: ByteString, own: Attributes, parent: Attributes): boolean {
  // In a sticky directory such as /tmp, the right to write does not extend to the files of others.
  const inherited = parent.mode & STICKY ? 0 : parent.mode;
  const addedRights = own.mode & (SETUID_SETGID | STICKY | OTHERS_WRITE) & ~inherited;
  return (
    addedRights === 0 &&
    (own.mode & OWNER_ALL) === OWNER_ALL &&
    (parent.mode & OWNER_WRITE) !== 0 &&
    own.uid === parent.uid &&
    own.gid === parent.gid &&
    leftoverOf(path, own) !== undefined
  );
}
