// Where several images have one name or one platform, each runtime picks one by its own rule: the first, the
// last, or the one with zstd layers. So the order counts, and so does what the index says of each.
import { stringOr } from '../../base/json.js';
import { count, shorten } from '../../base/words.js';
import type { PartName } from '../fingerprint/parts.js';
import { tagsOf } from './names.js';
import type { Described } from './read-configs.js';

/** Windows images for several versions share a platform, and a host can run only its own. */
function platformKey({ parsed }: Described): string {
  const fields = parsed!.fields;
  return fields.os === 'windows'
    ? `${parsed!.platform} ${stringOr(fields['os.version']) ?? ''}`
    : parsed!.platform;
}

/** The groups of listings that have a key in common and are not all the same image. */
function groupsBy(listings: Described[], keysOf: (listing: Described) => string[]): [string, Described[]][] {
  const groups = new Map<string, Described[]>();
  for (const listing of listings) {
    for (const key of keysOf(listing)) if (!groups.get(key)?.push(listing)) groups.set(key, [listing]);
  }
  return [...groups].filter(([, group]) => group.some(({ parsed }) => parsed!.id !== group[0]!.parsed!.id));
}

function rank(group: Described[], part: PartName, shared: string): void {
  const choiceOf = ({ parsed, preference = '' }: Described): string => `${parsed!.id} ${preference}`;
  // An index with several tags is listed once for each.
  const numbers = new Map([...new Set(group.map(choiceOf))].map((choice, at) => [choice, at + 1]));
  for (const listing of group) {
    const number = numbers.get(choiceOf(listing))!;
    const detail = `it is number ${number} of ${count(numbers.size, 'image')} ${shared}, and runtimes pick one of them by their order`;
    listing.irregularities.push({ part, value: `${number} ${listing.preference ?? ''}`, detail });
  }
}

/** `listings` are those of index.json, or those of manifest.json, in their order. */
export function markCompetitors(listings: Described[]): void {
  const images = listings.filter(({ parsed }) => parsed);
  const inIndexes = images.filter(({ manifestDigests }) => manifestDigests.length > 1);
  for (const [, index] of groupsBy(inIndexes, ({ manifestDigests }) => manifestDigests.slice(-1))) {
    for (const [platform, group] of groupsBy(index, (listing) => [platformKey(listing)]))
      rank(group, 'choice', `for ${platform} in one index`);
    for (const [, group] of groupsBy(index, ({ filedUnder }) => (filedUnder ? [] : [''])))
      rank(group, 'choice', 'in an index that does not state their platforms');
  }
  for (const [tag, group] of groupsBy(images, tagsOf)) {
    if (group.every(({ position }) => position === group[0]!.position)) continue;
    const samePlatform = groupsBy(group, (listing) => [platformKey(listing)]).length > 0;
    rank(group, samePlatform ? 'choice' : 'index', `named ${shorten(tag, 200)}`);
  }
}
