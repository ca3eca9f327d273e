// Which flags would make two images agree: `--ignore-noise` for the noise, and exclusions for the rest.
import { isDscError } from '../../base/errors.js';
import { both, SIDES, type Both } from '../../base/sides.js';
import type { Stamp } from '../../formats/tar/entry.js';
import { withoutNoise } from '../../image/noise-free/index.js';
import type { StampFinder } from '../../image/noise-free/noise-free-tree.js';
import type { ImageContent } from '../../image/result.js';
import { normalExclusions } from '../../image/tree/exclusions.js';
import type { Level } from '../../image/tree/levels.js';
import { leftoverOf } from '../../noise/leftovers.js';
import { stampOf, stampRuleFor } from '../../noise/stamps/index.js';
import type { PairDifferences } from './diff-images.js';
import type { Draft } from './draft.js';
import { excludesFor } from './exclude-patterns.js';
import { diffFiles, type FileDifference } from './files.js';
import { diffFingerprints } from './runtimes.js';
import type { Session } from './session.js';
import type { AcceptFlags } from './types.js';

/** The next build would change other files of these, so a list of today's files is of no use. */
const FIXED_BY_PINNING = ['package-drift', 'base-image'];
const LABEL_FIELD = /^config\.Labels\.([\w./@-]{1,500})$/;

/** The scan did not look for time stamps, so this does it for the files that differ. By content hash and path. */
async function findStamps(drafts: Draft[], session: Session): Promise<Map<string, Stamp | undefined>> {
  const { contents, limits } = session;
  // After an archive that was too large to open, only those are opened again that proved to be small.
  const worthTrying = ({ cause }: Draft): boolean =>
    cause.id !== 'package-drift' && (cause.certainty === 'proved' || !session.reachedLimit);
  const files = drafts
    .flatMap((draft) => (draft.file && worthTrying(draft) ? draft.file : []))
    .filter(({ path, a, b }) => a?.type === 'file' && b?.type === 'file' && stampRuleFor(path));
  await contents.load(both((side) => files.map((file) => file[side])));
  const stamps = new Map<string, Stamp | undefined>();
  try {
    for (const file of files) {
      for (const side of SIDES) {
        await session.checkInterrupt();
        const content = contents.get(file[side]);
        if (content)
          stamps.set(file[side]!.contentHash + file.path, await stampOf(file.path, content, limits));
      }
    }
  } catch (error) {
    if (!isDscError(error, 'limit')) throw error;
  }
  return stamps;
}

const isLeftover = ({ path, a, b }: FileDifference): boolean =>
  [a, b].some((node) => node && leftoverOf(path, node));

/** The images as `--ignore-noise` would see them. Undefined if none of their differences can be noise. */
async function noiseFreeViews(
  images: Both<ImageContent>,
  drafts: Draft[],
  session: Session,
): Promise<Both<ImageContent> | undefined> {
  const stamps = await findStamps(drafts, session);
  if (![...stamps.values()].some(Boolean) && !drafts.some(({ file }) => file && isLeftover(file)))
    return undefined;
  const findStamp: StampFinder = (path, { contentHash }) => stamps.get(contentHash + path);
  try {
    // The digests are only compared with each other, so the exclusions need not be hashed into them.
    return both((side) => withoutNoise(images[side], normalExclusions({}), session.limits, findStamp));
  } catch (error) {
    if (isDscError(error, 'limit')) return undefined;
    throw error;
  }
}

async function flagsForPair(
  { trees: found, drafts }: PairDifferences,
  level: Level,
  session: Session,
): Promise<AcceptFlags> {
  if (!found)
    return { ignoreNoise: false, exclude: [], excludeLabel: [], sensitive: [], remaining: drafts.length };
  const { images } = found;
  const views = images.a.noise ? undefined : await noiseFreeViews(images, drafts, session);
  const withoutIt = views && diffFiles(views, level === 'content');
  const ignoreNoise = withoutIt !== undefined && withoutIt.files.length < found.files.length;
  const [{ a, b }, left] = ignoreNoise ? [views!, withoutIt] : [images, found];
  const toPin = new Set(
    drafts.filter(({ cause }) => FIXED_BY_PINNING.includes(cause.id)).map(({ file }) => file?.path),
  );
  const own = left.files.filter(({ path }) => !toPin.has(path));
  const { exclude, sensitive, remaining } = await excludesFor({ a, b }, own, session.contents);
  const fields = drafts.filter(({ file, cause }) => !file && cause.id !== 'layer-split');
  const excludeLabel = fields.flatMap((draft) => LABEL_FIELD.exec(draft.describe().field ?? '')?.[1] ?? []);
  const others =
    remaining + left.files.length - own.length + left.moves.length + fields.length - excludeLabel.length;
  // The digests decide: never promise that they will agree without a reason to.
  const agree = a.digests[level] === b.digests[level] && diffFingerprints({ a, b }, level).length === 0;
  const unaccounted = exclude.length + excludeLabel.length === 0 && !agree;
  return { ignoreNoise, exclude, excludeLabel, sensitive, remaining: Math.max(others, Number(unaccounted)) };
}

/** For all the image pairs of an input. Undefined if no flag would help. */
export async function findAcceptFlags(
  pairs: (PairDifferences | undefined)[],
  level: Level,
  session: Session,
): Promise<AcceptFlags | undefined> {
  const all: AcceptFlags[] = [];
  for (const pair of pairs) if (pair) all.push(await flagsForPair(pair, level, session));
  const unique = (key: 'exclude' | 'excludeLabel'): string[] =>
    [...new Set(all.flatMap((one) => one[key]))].sort();
  const merged = {
    ignoreNoise: all.some(({ ignoreNoise }) => ignoreNoise),
    exclude: unique('exclude'),
    excludeLabel: unique('excludeLabel'),
    sensitive: [...new Map(all.flatMap(({ sensitive }) => sensitive).map((one) => [one.path, one])).values()],
    remaining: all.reduce((sum, { remaining }) => sum + remaining, 0),
  };
  return merged.ignoreNoise || merged.exclude.length + merged.excludeLabel.length > 0 ? merged : undefined;
}
