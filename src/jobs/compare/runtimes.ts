// Where two images have the same digests, and a runtime still makes different containers of them.
import { both, changeOf, SIDES } from '../../base/sides.js';
import { describePlaces, differingParts } from '../../image/fingerprint/check.js';
import { hashesOf, type PartName, type Place } from '../../image/fingerprint/parts.js';
import type { ImageContent } from '../../image/result.js';
import type { Level } from '../../image/tree/levels.js';
import { CAUSES } from '../../noise/causes.js';
import type { Draft } from './draft.js';
import type { Both } from './types.js';

const withoutLayer = ({ detail }: Place): string => detail.replace(/^layer \d+: /, '');

/** The places of one part that only one side has. If both have the same places, all of them. */
function ownPlaces(images: Both<ImageContent>, name: PartName): Both<Place[]> {
  const all = both((side) => images[side].fingerprint[name]?.places ?? []);
  const own = both((side) => {
    const others = new Set(all[side === 'a' ? 'b' : 'a'].map(withoutLayer));
    return all[side].filter((place) => !others.has(withoutLayer(place)));
  });
  return own.a.length + own.b.length > 0 ? own : { a: [], b: all.b };
}

function describePart(images: Both<ImageContent>, name: PartName): string {
  const places = ownPlaces(images, name);
  const sides = SIDES.filter((side) => places[side].length > 0);
  const text = sides
    .map((side) => `in ${side.toUpperCase()}, ${describePlaces(places[side])}`)
    .join('. And ');
  const inBoth = SIDES.every((side) => images[side].fingerprint[name]);
  return inBoth && sides.length === 1
    ? `${text}. The other image has such places too, but not the same ones`
    : text;
}

const partsThatDiffer = ({ a, b }: Both<ImageContent>, level: Level): ReturnType<typeof differingParts> =>
  differingParts(hashesOf(a.fingerprint), hashesOf(b.fingerprint), level);

export function diffFingerprints(images: Both<ImageContent>, level: Level): Draft[] {
  return partsThatDiffer(images, level).differ.map((name) => ({
    cause: CAUSES['runtimes-disagree'],
    describe: () => ({
      field: `fingerprint.${name}`,
      change: changeOf(images.a.fingerprint[name], images.b.fingerprint[name]),
      detail: describePart(images, name),
    }),
  }));
}

/** What some runtime loads differently, though the images count as the same. */
export function loadingDifferences(images: Both<ImageContent>, level: Level): string[] {
  return partsThatDiffer(images, level).warn.map(
    (name) => `runtimes disagree: ${describePart(images, name)}`,
  );
}
