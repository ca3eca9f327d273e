import { arrayOr, objectOr, type JsonObject } from '../../../base/json.js';
import { arrow, both, other, SIDES, type Both, type Side } from '../../../base/sides.js';
import { count, shorten } from '../../../base/words.js';
import { platformOf } from '../../../image/manifest/platform.js';
import type { ManifestReason } from '../types.js';
import { annotationReasons, mediaTypeReasons, otherFieldReasons, reason, reasonFrom } from './reasons.js';

interface Entries {
  /** By platform, in the index's order. */
  images: Map<string, JsonObject>;
  attestations: JsonObject[];
  /** The digest of every entry, in order. */
  digests: unknown[];
}

const isAttestation = ({ annotations, artifactType }: JsonObject): boolean =>
  objectOr(annotations)['vnd.docker.reference.type'] === 'attestation-manifest' || artifactType !== undefined;

function entriesOf(index: JsonObject): Entries {
  const all = arrayOr(index.manifests).map(objectOr);
  const images = new Map<string, JsonObject>();
  for (const entry of all.filter((one) => !isAttestation(one))) {
    const platform = shorten(platformOf(objectOr(entry.platform)), 40);
    images.set(images.has(platform) ? `${platform} (entry ${images.size + 1})` : platform, entry);
  }
  return { images, attestations: all.filter(isAttestation), digests: all.map(({ digest }) => digest) };
}

function oneIndexReasons(side: Side, index: JsonObject): ManifestReason[] {
  const { images, attestations } = entriesOf(index);
  const start = `only ${side.toUpperCase()} has an index above the manifest`;
  return attestations.length > 0
    ? [reason('attestations', `${start}, to list ${count(attestations.length, 'attestation')}`)]
    : [reason('platforms', `${start}, with ${count(images.size, 'platform')}`)];
}

const sortedText = (values: unknown[]): string =>
  JSON.stringify(values.map((one) => JSON.stringify(one)).sort());

function attestationReasons({ a, b }: Both<Entries>): ManifestReason[] {
  const [one, two] = [a, b].map(({ attestations }) => attestations.map(({ digest }) => digest));
  if (sortedText(one!) === sortedText(two!)) return [];
  const detail =
    one!.length === two!.length
      ? 'the attestations differ'
      : `A has ${count(one!.length, 'attestation')}, and B has ${two!.length}`;
  return [reason('attestations', detail)];
}

function orderReasons(entries: Both<Entries>): ManifestReason[] {
  const { a, b } = both((side) =>
    [...entries[side].images.keys()]
      .filter((platform) => entries[other(side)].images.has(platform))
      .join(', '),
  );
  if (a !== b) return [reason('order', arrow(shorten(a, 120), shorten(b, 120)))];
  const [one, two] = [entries.a.digests, entries.b.digests];
  const shuffled = sortedText(one) === sortedText(two) && JSON.stringify(one) !== JSON.stringify(two);
  return shuffled ? [reason('order', 'the same entries in another order')] : [];
}

/** Why two indexes differ. One side may have none. Empty if only their JSON is spelled differently. */
export function indexReasons({ a, b }: Both<JsonObject | undefined>): ManifestReason[] {
  if (!a || !b) return oneIndexReasons(a ? 'a' : 'b', (a ?? b)!);
  const entries = { a: entriesOf(a), b: entriesOf(b) };
  const shared = [...entries.a.images.keys()]
    .filter((platform) => entries.b.images.has(platform))
    .map((name) => ({ name, ...both((side) => entries[side].images.get(name)!) }));
  const unshared = SIDES.flatMap((side) =>
    [...entries[side].images.keys()]
      .filter((platform) => !entries[other(side)].images.has(platform))
      .map((platform) => `${platform} is only in ${side.toUpperCase()}`),
  );
  const changed = shared.filter((part) => part.a.digest !== part.b.digest);
  const top = { name: '', a, b };
  return [
    ...reasonFrom('platforms', unshared),
    ...reasonFrom(
      'manifests',
      changed.map(({ name }) => `the manifests for ${name} differ`),
    ),
    ...attestationReasons(entries),
    ...orderReasons(entries),
    ...mediaTypeReasons([top]),
    ...annotationReasons([top, ...shared]),
    ...otherFieldReasons([top, ...shared]),
  ];
}
