// What manifests and indexes have in common: the kinds of reason with their fixes, and how fields are compared.
import { byCodeUnit } from '../../../base/bytes.js';
import { canonicalJson } from '../../../base/canonical-json.js';
import { objectOr, stringOr, type Json, type JsonObject } from '../../../base/json.js';
import { arrow, both, type Both } from '../../../base/sides.js';
import { count, shorten } from '../../../base/words.js';
import type { ManifestReason } from '../types.js';

const COPY_UNCHANGED =
  '# Copy an image without rewriting it: skopeo copy --all --preserve-digests SOURCE TARGET';

const FIXES: Record<ManifestReason['cause'], string> = {
  'image-id': '# Make the images the same at --level exact, which lists what differs.',
  compression: `# Push with the same tool and version, and with one setting: --output type=registry,compression=gzip,force-compression=true\n${COPY_UNCHANGED}`,
  'media-types':
    '# Use one format: docker buildx build --output type=registry,oci-mediatypes=true, or buildah push --format oci',
  annotations: '# Give both builds the same --annotation flags, and the same base image.',
  attestations:
    '# Attestations record each run. Compare the manifest digests, or build with: --provenance=false --sbom=false',
  order: '# Give the platforms in the same order, in --platform or when you create the index.',
  platforms: '# Build and push the same platforms. skopeo copy needs --all to copy an index.',
  manifests: '# Make the manifests the same.',
  'other-fields': COPY_UNCHANGED,
  'json-form': COPY_UNCHANGED,
};

const CREATED = 'org.opencontainers.image.created';
const CREATED_FIX =
  '# Set the build time: docker buildx build --build-arg SOURCE_DATE_EPOCH=0, or buildah build --timestamp 0';
const MAX_EXAMPLES = 3;
const MAX_VALUE = 80;

export function reason(cause: ManifestReason['cause'], detail: string): ManifestReason {
  return { cause, detail, fix: FIXES[cause] };
}

/** One reason for all these examples, or none without one. */
export function reasonFrom(cause: ManifestReason['cause'], examples: string[]): ManifestReason[] {
  const more = examples.length - MAX_EXAMPLES;
  const listed = examples.slice(0, MAX_EXAMPLES).join('; ');
  return listed ? [reason(cause, more > 0 ? `${listed}; and ${count(more, 'more', 'more')}` : listed)] : [];
}

/** The same object on both sides: a document, or a descriptor in it. */
export interface Part extends Both<JsonObject> {
  /** `layer 2`. Empty for the document itself. */
  name: string;
}

const valueText = (value: Json | undefined): string | undefined =>
  value === undefined ? undefined : canonicalJson(value);

function differingKeys(objects: Both<JsonObject>, skip: string[] = []): [key: string, change: string][] {
  const values = both((side) => new Map(Object.entries(objects[side])));
  return [...new Set([...values.a.keys(), ...values.b.keys()])].sort(byCodeUnit).flatMap((key) => {
    if (skip.includes(key)) return [];
    const [a, b] = [valueText(values.a.get(key)), valueText(values.b.get(key))];
    const change = arrow(a && shorten(a, MAX_VALUE), b && shorten(b, MAX_VALUE));
    return a === b ? [] : [[shorten(key, MAX_VALUE), change]];
  });
}

const labelled = (name: string, text: string): string => (name ? `${name}: ${text}` : text);

export function mediaTypeReasons(parts: Part[]): ManifestReason[] {
  const examples = parts.flatMap(({ name, a, b }) => {
    const [one, two] = [a, b].map(({ mediaType }) => stringOr(mediaType)?.slice(0, MAX_VALUE));
    return one === two ? [] : labelled(name, arrow(one, two));
  });
  return reasonFrom('media-types', examples);
}

export function annotationReasons(parts: Part[]): ManifestReason[] {
  const changes = parts.flatMap((part) =>
    differingKeys(both((side) => objectOr(part[side].annotations))).map(([key, change]) => ({
      isTime: key === CREATED,
      text: labelled(part.name, `${key} ${change}`),
    })),
  );
  const textsOf = (times: boolean): string[] =>
    changes.filter(({ isTime }) => isTime === times).map(({ text }) => text);
  return [
    ...reasonFrom('annotations', textsOf(true)).map((one) => ({ ...one, fix: CREATED_FIX })),
    ...reasonFrom('annotations', textsOf(false)),
  ];
}

const EXPLAINED_FIELDS = ['mediaType', 'annotations', 'digest', 'size', 'config', 'layers', 'manifests'];

/** Any field that no other reason covers, such as `subject`, `urls` or `platform`. */
export function otherFieldReasons(parts: Part[]): ManifestReason[] {
  const examples = parts.flatMap((part) =>
    differingKeys(part, EXPLAINED_FIELDS).map(([key, change]) => labelled(part.name, `${key} ${change}`)),
  );
  return reasonFrom('other-fields', examples);
}
