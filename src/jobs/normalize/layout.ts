// Which images go under which name, and the files that say so to OCI tools and to `docker load`.
import { byCodeUnit } from '../../base/bytes.js';
import { DscError } from '../../base/errors.js';
import { stringOr, type JsonObject } from '../../base/json.js';
import type { ImageContent } from '../../image/result.js';
import { isFullName } from '../../image/manifest/names.js';
import { fullName, parseImageName } from '../../image/store/registry/name.js';
import { blobPath, type Archive } from './archive.js';
import type { NewImage } from './image.js';

/** One entry of index.json: an image, or one for each of several platforms. */
export interface Group {
  /** `HOST/REPOSITORY:TAG`, or the bare reference name of an OCI layout. */
  name?: string;
  images: ImageContent[];
}

const INDEX_TYPE = 'application/vnd.oci.image.index.v1+json';
const USUAL_PLATFORM = 'linux/amd64';

export function parseTag(text: string): string {
  const name = parseImageName(text);
  if (!name.digest) return fullName(name);
  throw new DscError('usage', `the tag ${text} contains a digest`, 'Write REPOSITORY:TAG.');
}

/** A digest in a name belongs to the old image, so it is dropped. */
function withoutDigest(name: string): string[] {
  if (!isFullName(name)) return [name];
  try {
    const { tag, ...rest } = parseImageName(name);
    return tag && !/^sha\d+:/.test(name) ? [fullName({ ...rest, tag, digest: undefined })] : [];
  } catch {
    return [];
  }
}

const slotOf = ({ platform, normalConfig }: ImageContent): string =>
  `${platform} ${stringOr(normalConfig['os.version']) ?? ''}`;
const orderOf = (image: ImageContent): string => `${slotOf(image)} ${image.digests.content}`;

/** In an order that does not depend on the input's. */
export function groupImages(images: ImageContent[], tag: string | undefined, label: string): Group[] {
  const byName = new Map<string, ImageContent[]>();
  for (const image of images.toSorted((a, b) => byCodeUnit(orderOf(a), orderOf(b)))) {
    const names = tag === undefined ? image.names.flatMap(withoutDigest) : [tag];
    for (const name of new Set(names.length > 0 ? names : [''])) {
      const members = byName.get(name) ?? [];
      byName.set(name, members);
      if (members.length === 0 || orderOf(members.at(-1)!) !== orderOf(image)) members.push(image);
    }
  }
  return [...byName]
    .sort(([a], [b]) => byCodeUnit(a, b))
    .flatMap(([name, members]): Group[] => {
      if (new Set(members.map(slotOf)).size === members.length)
        return [{ name: name || undefined, images: members }];
      if (name === '') return members.map((image) => ({ images: [image] }));
      const message = `${label} has several images for one platform, and they cannot all be named ${name}`;
      throw new DscError('usage', message, 'Pick one, as in PATH:NAME.');
    });
}

function nameAnnotations(name: string): JsonObject {
  return {
    'io.containerd.image.name': isFullName(name) ? name : undefined,
    'org.opencontainers.image.ref.name': name.slice(name.lastIndexOf(':') + 1),
  };
}

export async function writeLayout(
  archive: Archive,
  groups: Group[],
  written: Map<ImageContent, NewImage>,
): Promise<void> {
  const manifests: JsonObject[] = [];
  const tags = new Map([...written.keys()].map((image) => [image, [] as string[]]));
  for (const { name, images } of groups) {
    const members = images.map((image) => written.get(image)!.manifest);
    const descriptor =
      members.length === 1
        ? members[0]!
        : await archive.document(INDEX_TYPE, { schemaVersion: 2, mediaType: INDEX_TYPE, manifests: members });
    manifests.push({ ...descriptor, annotations: name && nameAnnotations(name) });
    // In manifest.json a tag has room for one platform.
    const tagged = images.find(({ platform }) => platform === USUAL_PLATFORM) ?? images[0]!;
    if (name && isFullName(name))
      tags.get(tagged)!.push(name.replace(/^docker\.io\/(library\/(?!.*\/))?/, ''));
  }
  await archive.file('index.json', { schemaVersion: 2, mediaType: INDEX_TYPE, manifests });
  await archive.file(
    'manifest.json',
    [...written].map(([image, { config, layers }]) => ({
      Config: blobPath(config.digest),
      RepoTags: tags.get(image),
      Layers: layers.map(({ digest }) => blobPath(digest)),
    })),
  );
  await archive.file('oci-layout', { imageLayoutVersion: '1.0.0' });
}
