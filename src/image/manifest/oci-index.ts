// From an index, through nested indexes, to the manifests of images and artifacts.
import { DscError } from '../../base/errors.js';
import { objectOr, stringOr, type JsonObject } from '../../base/json.js';
import { enforceLimit } from '../../base/limits.js';
import { describe, type Blobs, type Document } from './blobs.js';
import { parseAnnotations, parseDescriptor, type Descriptor, type Naming } from './descriptor.js';
import { goList, goStruct, malformed } from './go-fields.js';
import type { ArtifactListing, Listing } from './listing.js';
import { platformMatches } from './platform.js';

export interface IndexContents {
  listings: Listing[];
  artifacts: ArtifactListing[];
  /** Platforms that an index names, and that were skipped because they were not asked for. */
  otherPlatforms: string[];
}

/** What the indexes above a manifest say of it. */
type Trail = Pick<Listing, 'names' | 'manifestDigests' | 'sound' | 'filedUnder' | 'position'> & {
  descriptor?: Descriptor;
};

const INDEX_TYPE = /image\.index\.v1|manifest\.list\.v2/;
const MANIFEST_TYPE = /image\.manifest\.v1|distribution\.manifest\.v[12]|artifact\.manifest\.v1/;
export const IMAGE_CONFIG_TYPE =
  /^application\/vnd\.(oci\.image\.config|docker\.container\.image)\.v1\+json$/;
const LAYER_TYPE = /image\.(layer|rootfs)|\b(tar|gzip|erofs|octet-stream)\b/;
const FIELDS = [
  'schemaVersion',
  'mediaType',
  'artifactType',
  'manifests',
  'config',
  'layers',
  'blobs',
  'subject',
  'annotations',
];
const NAME_ANNOTATIONS = ['io.containerd.image.name', 'org.opencontainers.image.ref.name'];

const isAttestation = (descriptor?: Descriptor): boolean =>
  descriptor?.annotations?.['vnd.docker.reference.type'] === 'attestation-manifest';

export const realPlatform = ({ platform }: { platform?: string }): string | undefined =>
  platform === 'unknown/unknown' ? undefined : platform;

/** Judged by what a runtime would do with it, not by what it is called: a label must not hide an image from the digests. */
function isImage(
  config: Descriptor | undefined,
  layers: Descriptor[],
  descriptor?: Descriptor,
): config is Descriptor {
  if (!config || (config.mediaType !== undefined && !IMAGE_CONFIG_TYPE.test(config.mediaType))) return false;
  if (layers.length === 0) return !isAttestation(descriptor);
  return layers.some(({ mediaType }) => mediaType === undefined || LAYER_TYPE.test(mediaType));
}

export class IndexWalker {
  readonly contents: IndexContents = { listings: [], artifacts: [], otherPlatforms: [] };
  #visited = 0;

  /** With `platform`, the manifests of other platforms are not even fetched. */
  constructor(
    private readonly blobs: Blobs,
    private readonly naming: Naming,
    private readonly platform?: string,
  ) {}

  /** `digests` has the top document's own digest where a registry would know it by that. */
  async walk(top: Document, what: string, digests: string[]): Promise<IndexContents> {
    await this.#document(
      top,
      what,
      { names: [], manifestDigests: digests, sound: top.sound, position: 0 },
      0,
    );
    return this.contents;
  }

  async #document(document: Document, what: string, trail: Trail, depth: number): Promise<void> {
    const { limits } = this.blobs.scanner;
    enforceLimit(limits, 'index-depth', depth);
    if (document.value === undefined) return;
    const children = this.blobs.findings.parsing(what, trail.descriptor?.digest, () => {
      const body = goStruct(document.value, FIELDS, 'it');
      if (isIndex(body, trail.descriptor)) {
        const items = goList(body.manifests, 'manifests');
        enforceLimit(limits, 'manifests', (this.#visited += items.length));
        return items.map((item) => parseDescriptor(item, this.naming));
      }
      this.#manifest(body, document, trail);
      return [];
    });
    for (const [position, descriptor] of (children ?? []).entries()) {
      const names = NAME_ANNOTATIONS.flatMap((key) => descriptor.annotations?.[key] ?? []);
      const top = depth === 0;
      await this.#child(descriptor, depth + 1, {
        ...trail,
        descriptor,
        names: top ? names : trail.names,
        position: top ? position : trail.position,
        filedUnder: realPlatform(descriptor) ?? trail.filedUnder,
      });
    }
  }

  async #child(descriptor: Descriptor, depth: number, trail: Trail): Promise<void> {
    const { blobs, contents } = this;
    const { digest, mediaType } = descriptor;
    const platform = realPlatform(descriptor);
    if (platform && this.platform && !mayMatch(this.platform, platform))
      return void contents.otherPlatforms.push(platform);
    if (mediaType !== undefined && !INDEX_TYPE.test(mediaType) && !MANIFEST_TYPE.test(mediaType)) {
      return void contents.artifacts.push({
        kind: 'artifact',
        digest,
        artifactType: mediaType,
        names: trail.names,
        blobs: [descriptor],
        entry: entryOf(trail),
      });
    }
    const role = {
      what: INDEX_TYPE.test(mediaType ?? '')
        ? 'an index'
        : `the manifest${platform ? ` for ${platform}` : ''}`,
    };
    const member = await blobs.find(descriptor, 'manifest');
    if (!member) {
      blobs.findings.absentBlobs.add(digest);
      const isReferrer =
        descriptor.artifactType ?? descriptor.annotations?.['io.containerd.manifest.subject'];
      if (platform && (depth > 1 || trail.names.length === 0)) blobs.findings.absentPlatforms.add(platform);
      else if (isAttestation(descriptor) || isReferrer || (depth > 1 && descriptor.platform)) {
        blobs.findings.note(`not checked: the attestation or artifact ${digest} is named but absent`);
      } else blobs.missing(descriptor, role);
      return;
    }
    const document = await blobs.document(descriptor, member, role);
    if (!document) return;
    const manifestDigests = [document.blob.digest, ...trail.manifestDigests];
    await this.#document(
      document,
      describe(descriptor, role),
      { ...trail, manifestDigests, sound: trail.sound && document.sound },
      depth,
    );
  }

  #manifest(body: JsonObject, { blob }: Document, { descriptor, ...trail }: Trail): void {
    if (body.schemaVersion === 1) {
      throw new DscError(
        'unsupported',
        'its manifest has schema version 1',
        'Convert it: skopeo copy --format v2s2 SOURCE docker-archive:image.tar',
      );
    }
    const config =
      body.config === undefined || body.config === null
        ? undefined
        : parseDescriptor(body.config, this.naming);
    const items = goList(body.layers ?? body.blobs, 'layers');
    const layers = items.map((item) => parseDescriptor(item, this.naming));
    if (isImage(config, layers, descriptor)) {
      const manifest = {
        ...blob,
        mediaType: blob.mediaType ?? stringOr(body.mediaType),
        annotations: parseAnnotations(body.annotations),
      };
      return void this.contents.listings.push({
        ...trail,
        config,
        layers,
        manifest,
        preference: descriptor?.preference,
        irregularities: [],
      });
    }
    if (!config && body.blobs === undefined) throw malformed('it names no config');
    const attests =
      isAttestation(descriptor) || layers.some(({ mediaType }) => mediaType?.includes('in-toto'));
    this.contents.artifacts.push({
      kind: attests ? 'attestation' : 'artifact',
      digest: blob.digest,
      artifactType: stringOr(body.artifactType) ?? (attests ? layers[0] : config)?.mediaType,
      names: trail.names,
      subject:
        descriptor?.annotations?.['vnd.docker.reference.digest'] ?? stringOr(objectOr(body.subject).digest),
      config,
      blobs: layers,
      entry: {
        ...entryOf({ ...trail, descriptor, manifestDigests: trail.manifestDigests.slice(1) }),
        format: [blob.mediaType, stringOr(body.mediaType)].some((type) => type?.includes('docker'))
          ? 'docker'
          : 'oci',
      },
    });
  }
}

/** `trail` leads to the index that has the entry. */
function entryOf({ manifestDigests, descriptor }: Trail): ArtifactListing['entry'] {
  return { nested: manifestDigests.length > 0, platform: descriptor?.platform };
}

/** An index may leave out a variant that the config states. */
function mayMatch(wanted: string, stated: string): boolean {
  return platformMatches(wanted, stated) || wanted.startsWith(`${stated}/`);
}

/** Clients go by the descriptor's type or by the body's, so the two must leave no choice. */
function isIndex(body: JsonObject, descriptor: Descriptor | undefined): boolean {
  const claims = [descriptor?.mediaType, stringOr(body.mediaType)].flatMap((type) =>
    type ? INDEX_TYPE.test(type) : [],
  );
  if (body.manifests !== undefined) claims.push(true);
  if (body.layers ?? body.config) claims.push(false);
  if (claims.includes(true) && claims.includes(false))
    throw malformed('it can be read as both an index and a manifest');
  return claims.includes(true);
}
