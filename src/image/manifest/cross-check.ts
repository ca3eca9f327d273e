// Docker reads manifest.json and containerd reads index.json, so one archive could contain a different image for each.
import type { Blobs } from './blobs.js';
import type { Described } from './read-configs.js';
import type { DockerListing } from './docker-list.js';
import type { Findings } from './findings.js';
import { familiarName, isFullName } from './names.js';

const idOf = ({ parsed, config }: Described): string => parsed?.id ?? config.digest ?? config.paths[0]!;

const tagOf = (name: string): string => familiarName(name).replace(/^[^:@]*$|\/[^:@/]*$/, '$&:latest');

function disagree(findings: Findings, what: string, expected?: string, actual?: string): void {
  findings.fault({
    kind: 'disagreement',
    message: `manifest.json and index.json disagree: ${what}`,
    expected,
    actual,
  });
}

/** Docker 25's first releases wrote manifests whose layers were missing, shuffled or wrongly sized. */
function docker25Bug(indexed: Described, listed: Described<DockerListing>): string | undefined {
  const own = listed.layers.map(({ digest }) => digest);
  if (own.length === 0 || own.join() !== listed.parsed?.diffIds.join()) return undefined;
  const stated = indexed.layers.map(({ digest }) => digest);
  if (stated.length === 0) return 'lists no layers';
  const distinct = (digests: (string | undefined)[]): string => [...new Set(digests)].sort().join();
  const shuffled =
    stated.join() !== own.join() && stated.length <= own.length && distinct(stated) === distinct(own);
  return shuffled ? 'lists the layers out of order' : undefined;
}

/** Gives an index's listing the layers of manifest.json where Docker is known to write the index wrongly. */
async function repair(blobs: Blobs, indexed: Described, listed: Described<DockerListing>): Promise<void> {
  const noteBug = (bug: string): void =>
    blobs.findings.note(
      `the manifest in index.json ${bug}, a known bug of Docker 25; manifest.json was followed`,
    );
  const bug = docker25Bug(indexed, listed);
  if (bug) {
    noteBug(bug);
    const stated = new Map(indexed.layers.map((ref) => [ref.digest, ref]));
    indexed.layers = listed.layers.map((ref) => stated.get(ref.digest) ?? ref);
  }
  if (indexed.layers.length !== listed.layers.length) return;
  for (const [at, ref] of indexed.layers.entries()) {
    const member = await blobs.find(ref);
    // Docker stores a foreign layer under its diff ID, while the manifest still names the original.
    if (!member && ref.foreign) indexed.layers[at] = listed.layers[at]!;
    const digest = ref.digest ?? '';
    if (
      member &&
      member.size !== ref.size &&
      listed.statedSizes.get(digest) === ref.size &&
      digest === listed.parsed?.diffIds[at]
    ) {
      noteBug('states wrong layer sizes');
      indexed.layers[at] = { ...ref, size: undefined };
      listed.knownWrongSizes.add(digest);
    }
  }
}

export async function crossCheck(
  blobs: Blobs,
  indexed: Described[],
  listed: Described<DockerListing>[],
): Promise<void> {
  const { findings } = blobs;
  if (indexed.length === 0)
    return findings.note(
      'index.json names no image, as Docker 25 wrote it at times; manifest.json was followed',
    );
  const listedById = new Map(listed.map((listing) => [idOf(listing), listing]));
  const indexedIds = new Set(indexed.map(idOf));
  const idsByTag = new Map<string, Set<string>>();
  for (const listing of indexed) {
    for (const tag of listing.names.filter(isFullName).map(tagOf))
      idsByTag.set(tag, (idsByTag.get(tag) ?? new Set<string>()).add(idOf(listing)));
    const sameImage = listedById.get(idOf(listing));
    if (sameImage) await repair(blobs, listing, sameImage);
  }

  // manifest.json lists one platform of each image, and none of an image that lacks the saving host's.
  const family = (listing: Described): string =>
    listing.manifestDigests.length > 1 ? `${listing.position}` : `named ${listing.names.join()}`;
  const covered = new Set(indexed.filter((listing) => listedById.has(idOf(listing))).map(family));
  const onlyIndexed = indexed.filter(
    (listing) => !listedById.has(idOf(listing)) && !(listing.filedUnder && covered.has(family(listing))),
  );
  for (const listing of onlyIndexed.filter(({ manifestDigests }) => manifestDigests.length === 1)) {
    disagree(
      findings,
      `only index.json has the image ${idOf(listing)}`,
      listed.map(idOf).slice(0, 3).join(', '),
      idOf(listing),
    );
  }
  for (const listing of listed) {
    const id = idOf(listing);
    for (const tag of listing.names.map(tagOf)) {
      const others = idsByTag.get(tag);
      const [other] = others ?? [];
      if (others && !others.has(id))
        disagree(findings, `${tag} is ${id} in the first and ${other} in the second`, id, other);
    }
    if (indexedIds.has(id)) continue;
    if (listing.names.length > 0 || onlyIndexed.length > 0)
      disagree(findings, `only manifest.json has the image ${id}`, id);
    else findings.note(`index.json leaves out the untagged image ${id}, as Docker does`);
  }
}
