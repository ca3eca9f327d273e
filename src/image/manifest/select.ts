import { DscError } from '../../base/errors.js';
import { shorten } from '../../base/words.js';
import type { Config, Described } from './read-configs.js';
import { familiarName, repositoryOf, tidyNames } from './names.js';
import { parsePlatform, platformMatches } from './platform.js';

/** One image, with every listing that describes it: there may be several tags, manifests and compressions. */
export interface Candidate {
  names: string[];
  config?: Config;
  listings: Described[];
}

export interface Selection {
  /** The input as messages name it. */
  label: string;
  name?: string;
  platform?: string;
}

export function groupListings(listings: Described[]): Candidate[] {
  const groups = new Map<unknown, Described[]>();
  // manifest.json does not know the platform that an index files an image under.
  const filed = new Map(
    listings.flatMap(({ parsed, manifest }) => (parsed && manifest ? [[parsed.id, parsed.platform]] : [])),
  );
  for (const listing of listings) {
    const { parsed, manifest } = listing;
    const key = parsed
      ? `${parsed.id} ${manifest ? parsed.platform : (filed.get(parsed.id) ?? parsed.platform)}`
      : listing.config.paths[0];
    const group = groups.get(key) ?? [];
    groups.set(key, group);
    group.push(listing);
  }
  return [...groups.values()].map((group) => ({
    // The tags of manifest.json first: they are as the user wrote them.
    names: tidyNames([...group.filter(({ manifest }) => !manifest), ...group].flatMap(({ names }) => names)),
    config: group[0]!.parsed,
    listings: group,
  }));
}

/** The first of these rules that matches any image decides. */
function byName(candidates: Candidate[], wanted: string): Candidate[] {
  const named = (test: (name: string) => boolean) => (candidate: Candidate) =>
    candidate.listings.some(({ names }) => names.some(test));
  const familiar = familiarName(wanted);
  const hex = /^(?:.*@)?(?:sha\d+:)?([0-9a-f]{12,})$/.exec(wanted)?.[1];
  const rules: ((candidate: Candidate) => boolean)[] = [
    named((name) => name === wanted),
    named((name) => [familiar, `${familiar}:latest`].includes(familiarName(name))),
    named((name) => repositoryOf(name) === familiar),
    named((name) => name.endsWith(`:${wanted}`)),
    ({ config, listings }) =>
      hex !== undefined &&
      [config?.id ?? '', ...listings.flatMap((one) => one.manifestDigests)].some((digest) =>
        digest.startsWith(hex, 7),
      ),
    ({ listings }) => `@${listings.at(-1)!.position}` === wanted,
  ];
  return rules.map((rule) => candidates.filter(rule)).find((found) => found.length > 0) ?? [];
}

function notFound(label: string, what: string, choices: string[]): DscError {
  const offer = shorten([...new Set(choices)].join(', '), 400);
  return new DscError(
    'not-found',
    `${label} contains no image ${what}`,
    offer ? `It contains: ${offer}` : 'Leave out the name or platform.',
  );
}

export function selectImages(
  all: Candidate[],
  { label, name, platform }: Selection,
  otherPlatforms: string[],
): Candidate[] {
  let chosen = all;
  if (name !== undefined && all.length > 0) {
    chosen = byName(all, name);
    const choices = all.flatMap(({ names, config }) =>
      names.length > 0 ? names : (config?.id.slice(7, 19) ?? []),
    );
    if (chosen.length === 0) throw notFound(label, `named ${name}`, choices);
  }
  if (platform === undefined) return chosen;
  const exact = chosen.filter(({ config }) => config?.platform === parsePlatform(platform));
  const found =
    exact.length > 0
      ? exact
      : chosen.filter(({ config }) => !config || platformMatches(platform, config.platform));
  if (found.length > 0) return found;
  throw notFound(label, `for ${platform}`, [
    ...chosen.flatMap(({ config }) => config?.platform ?? []),
    ...otherPlatforms,
  ]);
}
