// A file that only follows another, such as a RECORD, a checksum list or a manifest, is explained by that file.
import { toText } from '../../base/bytes.js';
import { both, type Both } from '../../base/sides.js';
import { count } from '../../base/words.js';
import { CAUSES } from '../../noise/causes.js';
import { aspectsOf } from './aspects.js';
import { contentDiffers, type Explanation } from './file-causes.js';
import type { FileDifference } from './files.js';
import { MAX_ID_FILE_SIZE, References } from './references.js';
import type { Session } from './session.js';

export type Explanations = Map<FileDifference, Explanation>;

type ExplainBytes = (file: FileDifference, versions: Both<Buffer>) => Promise<Explanation>;

/** How many files may stand between a follower and the file that has the cause. */
const MAX_CHAIN = 20;

interface Follower {
  leaders: FileDifference[];
  /** What differs, in words that end before the leader's path. */
  words: string;
}

const isUnexplained = ({ cause }: Explanation): boolean => cause.id === 'unexplained';

const onlyContentDiffers = ({ a, b }: FileDifference): boolean =>
  Boolean(a && b) && aspectsOf(a, b).every(({ name }) => name === 'content');

function following(leader: FileDifference, { leaders, words }: Follower, from?: Explanation): Explanation {
  const more = leaders.length > 1 ? ` and ${count(leaders.length - 1, 'more file')}` : '';
  const { cause = CAUSES['follows-file'], fix, remedy } = from ?? {};
  return { cause, fix, remedy, follows: leader, content: `${words} /${toText(leader.path)}${more}` };
}

/** A follower takes the cause and the fix of the first file that it follows and that has a cause. */
function inheritCauses(followers: Map<FileDifference, Follower>, explained: Explanations): void {
  for (let round = 0; round < MAX_CHAIN; round++) {
    for (const [file, follower] of followers) {
      const leader = follower.leaders.find((one) => !isUnexplained(explained.get(one)!));
      if (!leader) continue;
      explained.set(file, following(leader, follower, explained.get(leader)));
      followers.delete(file);
    }
  }
  for (const [file, follower] of followers) explained.set(file, following(follower.leaders[0]!, follower));
}

/** Looks again at the files that have no cause yet, and changes their explanations. */
export async function explainFollowers(
  explained: Explanations,
  session: Session,
  explainBytes: ExplainBytes,
): Promise<void> {
  const files = [...explained.keys()];
  const open = files.filter((file) => isUnexplained(explained.get(file)!) && onlyContentDiffers(file));
  if (open.length === 0) return;
  const mayBeIds = files.filter((file) => contentDiffers(file) && file.a!.size <= MAX_ID_FILE_SIZE);
  await session.contents.load(both((side) => mayBeIds.map((file) => file[side])));
  const references = new References(files, session.contents);
  const followers = new Map<FileDifference, Follower>();
  for (const file of open) {
    await session.checkInterrupt();
    const masked = contentDiffers(file) ? references.mask(file) : undefined;
    if (masked?.a.equals(masked.b) && masked.named.length > 0) {
      followers.set(file, { leaders: masked.named, words: 'only where it has the checksum, name or ID of' });
    } else if (masked?.a.equals(masked.b) || !contentDiffers(file)) {
      const namer = references.namer(file);
      if (namer) followers.set(file, { leaders: [namer], words: 'its name follows' });
      else if (file.pathInB)
        explained.set(file, {
          cause: CAUSES['hashed-name'],
          content: masked && 'only where it has its own name',
        });
    } else {
      if (masked) explained.set(file, await explainBytes(file, masked));
      const original = isUnexplained(explained.get(file)!) && references.original(file);
      // Only the name suggests this, so it does not inherit a cause that says what the bytes are.
      if (original)
        explained.set(file, following(original, { leaders: [original], words: 'it is made from' }));
    }
  }
  inheritCauses(followers, explained);
}
