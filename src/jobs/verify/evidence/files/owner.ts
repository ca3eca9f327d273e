import { cut } from '../../../../source/text.js';
import type { Build } from '../build.js';
import type { OwnStep } from '../chain.js';
import type { Snapshot } from '../snapshots.js';

/** What is absent is not known, for the reason in `doubt`. */
export interface Owner {
  uid?: number;
  gid?: number;
  doubt?: string;
  /** The files keep the owners that they had in their stage. */
  kept?: true;
}

/** Who should own one file of a step, given the step's owner. */
export function ownerFor(
  { staged, archive }: { staged?: { owner: Owner }; archive?: unknown },
  owner: Owner,
): Owner {
  if (staged) return owner.kept ? staged.owner : owner;
  // Builders differ on whether --chown applies to what they unpack.
  return archive ? {} : owner;
}

const LARGEST_TABLE = 2 ** 20;

async function idOf(
  name: string,
  table: string,
  { reading }: Build,
  snapshot?: Snapshot,
): Promise<number | undefined> {
  if (/^\d+$/.test(name)) return Number(name);
  const file = snapshot?.at(snapshot.resolve(table));
  if (file?.type !== 'file' || file.size > LARGEST_TABLE || !reading.rereadable) return undefined;
  const text = (await reading.readFiles([file.contentHash])).get(file.contentHash)?.toString() ?? '';
  const ids = new Set(
    text.split('\n').flatMap((row) => (row.startsWith(`${name}:`) ? (row.split(':')[2] ?? []) : [])),
  );
  const [id = ''] = ids;
  return ids.size === 1 && /^\d+$/.test(id) ? Number(id) : undefined;
}

/** Who should own what a step copies. `snapshot` is the image as the step saw it, where that is known. */
export async function ownerOf(
  build: Build,
  { step }: OwnStep,
  snapshot: Snapshot | undefined,
): Promise<Owner> {
  const chown = step.flags.get('chown');
  const doubt = build.doubtOf([chown]);
  if (doubt) return { doubt };
  if (!chown?.text) {
    if (step.origins[0]?.kind === 'stage' && !build.history.byKaniko) return { kept: true };
    const mayKeepOwners = build.history.byKaniko || (step.origins.length > 0 && !build.history.byBuildKit);
    return mayKeepOwners ? { doubt: "this builder may keep the source's owners" } : { uid: 0, gid: 0 };
  }
  const [user, group] = cut(chown.text, ':');
  const lookUp = (name: string, table: string): Promise<number | undefined> =>
    idOf(name, table, build, snapshot);
  const uid = await lookUp(user, 'etc/passwd');
  // For a name alone, some builders take the user's group, and some the group of that name.
  const gid =
    group === undefined && /^\d+$/.test(user) ? uid : group ? await lookUp(group, 'etc/group') : undefined;
  return { uid, gid, doubt: uid === undefined ? `the image does not tell who ${user} was` : undefined };
}
