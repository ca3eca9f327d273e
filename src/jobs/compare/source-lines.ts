// Gives each difference the line of the Dockerfile that made it.
import { SIDES } from '../../base/sides.js';
import { shorten } from '../../base/words.js';
import type { ImageContent } from '../../image/result.js';
import { originsOf, type Origins } from '../../source/layers/index.js';
import type { Source } from '../../source/source.js';
import { MAX_STEP } from './draft.js';
import type { Pair } from './match-images.js';
import type { Difference, SourceLine } from './types.js';

function lineOf(origins: Origins, layer: number, path: string | undefined): SourceLine | undefined {
  const found = origins.fileOrigin(layer, path ?? '/');
  const step = path === undefined ? origins.layers[layer]?.steps.at(-1) : found?.step;
  if (!step) return undefined;
  const line = { line: step.instruction.line, instruction: shorten(step.instruction.text, MAX_STEP) };
  if (!found || path === undefined) return line;
  return {
    ...line,
    stage: found.stage.name || String(found.stage.index),
    ...(found.via.length > 0 && {
      path: found.path,
      copiedAt: found.via.map(({ instruction }) => instruction.line),
    }),
  };
}

/** Sets `source` on the differences. Returns warnings. */
export function addSourceLines(differences: Difference[], pairs: Pair[], source: Source): string[] {
  const known = new Map<ImageContent, Origins>();
  const originsFor = (image: ImageContent): Origins => {
    if (!known.has(image)) known.set(image, originsOf(image, source.plan(image.platform)));
    return known.get(image)!;
  };
  for (const difference of differences) {
    // B is usually the newer build, and so the closer to the source.
    for (const side of SIDES.toReversed()) {
      const [image, layer] = [pairs[difference.image]![side], difference.layer?.[side]];
      const path = (side === 'b' && difference.renamedTo) || difference.path;
      const line = image && layer ? lineOf(originsFor(image), layer - 1, path) : undefined;
      if (line) difference.source = line;
      if (line) break;
    }
  }
  const unmatched = known.size > 0 && [...known.values()].every(({ matches }) => !matches);
  const cause = "the Dockerfile does not match the images' history, so no lines are given";
  return unmatched ? [`${cause}; check --source, --file, --target and --build-arg`] : [];
}
