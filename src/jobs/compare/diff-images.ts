// Finds every reason why one pair of images differs at a level.
import { arrayOr, objectOr, stringOr } from '../../base/json.js';
import { holdsAt } from '../../image/tree/digests.js';
import { shorten } from '../../base/words.js';
import { withNoise } from '../../image/noise-free/views.js';
import { isTreeLevel, type Level } from '../../image/tree/levels.js';
import type { ImageContent } from '../../image/result.js';
import { CAUSES, timesFix, type Builder } from '../../noise/causes.js';
import { diffConfigs } from './config.js';
import type { Draft } from './draft.js';
import { findDrift } from './drift.js';
import { explainFiles } from './explain.js';
import { diffFiles, type FileDifference, type Move } from './files.js';
import type { IgnoredFiles } from './ignored-files.js';
import type { Pair } from './match-images.js';
import { diffFingerprints } from './runtimes.js';
import { alignLayers, diffLayers, moveDraft, type LayerRow } from './layers.js';
import type { Session } from './session.js';
import { both, changeOf } from '../../base/sides.js';
import type { Both, PackageDrift } from './types.js';

export interface PairDifferences {
  drafts: Draft[];
  packages: PackageDrift[];
  /** Absent if only one side has the image, or if the digests agree and only the fingerprints differ. */
  trees?: { images: Both<ImageContent>; files: FileDifference[]; moves: Move[] };
  /** With `ignoreNoise`. */
  ignored?: IgnoredFiles;
}

function missingImage({ a, b }: Pair): Draft {
  const { platform, names } = (a ?? b)!;
  const detail = `${platform}${names[0] ? ` (${shorten(names[0], 200)})` : ''} is only in ${a ? 'A' : 'B'}`;
  const describe: Draft['describe'] = () => ({
    field: 'platform',
    change: changeOf(a, b),
    [a ? 'a' : 'b']: platform,
    detail,
  });
  return { cause: CAUSES['missing-image'], describe };
}

/** The builder of the top layer, where it shows. */
function builderOf({ config }: ImageContent): Builder | undefined {
  if (stringOr(objectOr(arrayOr(config.history).at(-1)).comment)?.startsWith('buildkit.')) return 'buildkit';
  return objectOr(objectOr(config.config).Labels)['io.buildah.version'] ? 'buildah' : undefined;
}

async function diffPair(
  images: Both<ImageContent>,
  rows: LayerRow[],
  level: Level,
  session: Session,
): Promise<PairDifferences> {
  const covers = (lower: Level): boolean => holdsAt(level, lower);
  const built = both((side) => [Date.parse(stringOr(images[side].config.created) ?? '') / 1000]);
  const sameContent = images.a.digests.content === images.b.digests.content;
  const found = sameContent ? { files: [], moves: [] } : diffFiles(images, covers('content'));
  await session.checkInterrupt();
  const stored = covers('layers') ? diffLayers(images, rows, found) : { drafts: [], files: [] };
  const drift = await findDrift(
    found.files,
    both((side) => withNoise(images[side]).root),
    session.contents,
    session.limits,
  );
  const ignored =
    images.a.noise && (await import('./ignored-files.js')).findIgnoredFiles(images, found.files, level);
  const drafts = [
    ...(covers('runtime') ? diffConfigs(images, covers('exact'), built) : []),
    ...(await explainFiles(
      images,
      { files: [...found.files, ...stored.files], ignored, drift, built },
      session,
    )),
    ...found.moves.map((move) => moveDraft(images, move)),
    ...stored.drafts,
  ];
  // The digests decide. If they differ and nothing above says why, that is still a difference.
  if (drafts.length === 0) {
    const detail = `the ${level} digests differ: the layers make the same changes in other steps`;
    drafts.push({
      cause: CAUSES['layer-split'],
      describe: () => ({ field: 'layers', change: 'changed', detail }),
    });
  }
  const builders = both((side) => builderOf(images[side]));
  const fix = timesFix(builders.a === builders.b ? builders.a : undefined);
  for (const draft of drafts)
    if (draft.cause.id === 'file-times' || draft.cause.id === 'build-time') draft.fix = fix;
  return { drafts, packages: drift.packages, trees: { images, ...found }, ignored };
}

/** Why a pair does not agree at `level`. */
export async function explainPair(
  { a, b }: Pair,
  rows: LayerRow[],
  level: Level,
  session: Session,
): Promise<PairDifferences> {
  if (!a || !b) return { drafts: [missingImage({ a, b })], packages: [] };
  // A difference in the digests usually changes the fingerprint too, and says more.
  if (a.digests[level] === b.digests[level])
    return { drafts: diffFingerprints({ a, b }, level), packages: [] };
  if (!a.noise || isTreeLevel(level)) return diffPair({ a, b }, rows, level, session);
  // The levels above `content` count the noise too.
  const originals = { a: withNoise(a), b: withNoise(b) };
  return diffPair(originals, alignLayers(originals), level, session);
}
