// Docker reads manifest.json and containerd reads index.json, so one archive could contain a different image for each.
import type { Blobs } from './blobs.js';
import type { Described } from './read-configs.js';
import type { DockerListing } from './docker-list.js';
import type { Findings } from './findings.js';
import { isFullName, tagOf } from './names.js';

const idOf = ({ parsed, config }: Described): string => parsed?.id ?? config.digest ?? config.paths[0]!;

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

function markDocker25Bug(listing: Described, bug: string, value: string): void {
  const detail = `${bug}, a known bug of Docker 25; dsc and Docker follow manifest.json, while podman and containerd follow the index`;
  listing.irregularities.push({ part: 'index', value, detail });
}

/** Docker stores a foreign layer under its diff ID, while the manifest still names the original. */
function useStoredCopy(indexed: Described, listed: Described<DockerListing>, at: number): void {
  const { digest = '' } = indexed.layers[at]!;
  if (listed.sourceDigests.get(listed.parsed?.diffIds[at] ?? '') !== digest) return;
  indexed.layers[at] = listed.layers[at]!;
  // podman does not check a download against the diff ID. The runtimes for Windows images do.
  if (listed.parsed?.fields.os === 'windows') return;
  const detail = `layer ${at + 1} is a download in index.json; dsc and Docker use the copy in the archive, while podman fetches ${digest}`;
  indexed.irregularities.push({ part: 'foreign-layers', value: `${at + 1} ${digest}`, detail });
}

/** Gives an index's listing the layers of manifest.json where Docker is known to write the index wrongly. */
async function repair(blobs: Blobs, indexed: Described, listed: Described<DockerListing>): Promise<void> {
  const bug = docker25Bug(indexed, listed);
  if (bug) {
    const order = indexed.layers.map(({ digest }) => listed.parsed!.diffIds.indexOf(digest!) + 1);
    markDocker25Bug(indexed, `the manifest in index.json ${bug}`, `layers ${order.join()}`);
    const stated = new Map(indexed.layers.map((ref) => [ref.digest, ref]));
    indexed.layers = listed.layers.map((ref) => stated.get(ref.digest) ?? ref);
  }
  if (indexed.layers.length !== listed.layers.length) return;
  for (const [at, ref] of indexed.layers.entries()) {
    const member = await blobs.find(ref);
    if (!member && ref.foreign) useStoredCopy(indexed, listed, at);
    const digest = ref.digest ?? '';
    if (
      member &&
      member.size !== ref.size &&
      listed.statedSizes.get(digest) === ref.size &&
      digest === listed.parsed?.diffIds[at]
    ) {
      markDocker25Bug(indexed, 'the manifest in index.json states wrong layer sizes', 'sizes');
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
    return listed.forEach((listing) => markDocker25Bug(listing, 'index.json lists no image', 'empty'));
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
