// Finds every reason why one pair of images differs at a level.
import { arrayOr, objectOr, stringOr } from '../../base/json.js';
import { holdsAt } from '../../image/tree/digests.js';
import type { Level } from '../../image/tree/levels.js';
import type { ImageContent } from '../../image/result.js';
import { CAUSES, timesFix, type Builder } from '../../noise/causes.js';
import { diffConfigs } from './config.js';
import type { Draft } from './draft.js';
import { findDrift } from './drift.js';
import { explainFiles } from './explain.js';
import { diffFiles } from './files.js';
import { diffLayers, moveDraft, type LayerRow } from './layers.js';
import type { Session } from './session.js';
import { both } from '../../base/sides.js';
import type { Both, PackageDrift } from './types.js';

/** The builder of the top layer, where it shows. */
function builderOf({ config }: ImageContent): Builder | undefined {
  if (stringOr(objectOr(arrayOr(config.history).at(-1)).comment)?.startsWith('buildkit.')) return 'buildkit';
  return objectOr(objectOr(config.config).Labels)['io.buildah.version'] ? 'buildah' : undefined;
}

export async function diffPair(
  images: Both<ImageContent>,
  rows: LayerRow[],
  level: Level,
  session: Session,
): Promise<{ drafts: Draft[]; packages: PackageDrift[] }> {
  const covers = (lower: Level): boolean => holdsAt(level, lower);
  const built = both((side) => [Date.parse(stringOr(images[side].config.created) ?? '') / 1000]);
  const sameContent = images.a.digests.content === images.b.digests.content;
  const found = sameContent ? { files: [], moves: [] } : diffFiles(images, covers('content'));
  await session.checkInterrupt();
  const stored = covers('layers') ? diffLayers(images, rows, found) : { drafts: [], files: [] };
  const drift = await findDrift(
    found.files,
    both((side) => images[side].root),
    session.contents,
    session.limits,
  );
  const drafts = [
    ...(covers('runtime') ? diffConfigs(images, covers('exact'), built) : []),
    ...(await explainFiles(images, [...found.files, ...stored.files], drift, built, session)),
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
  return { drafts, packages: drift.packages };
}
