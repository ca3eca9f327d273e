import { DscError } from '../../base/errors.js';
import { objectOr, stringOr, type Json } from '../../base/json.js';
import { shorten } from '../../base/words.js';
import type { Algorithm } from '../layer/pass.js';
import { goList, goStruct, malformed } from './go-fields.js';
import { platformOf } from './platform.js';

/** Where a blob should be, and all that the input states of it. */
export interface BlobRef {
  /** The names to try in the store, the usual one first. */
  paths: string[];
  digest?: string;
  /** The digest is only the file's name, and may as well be that of the uncompressed bytes. */
  digestMayBeDiffId?: boolean;
  size?: number;
  mediaType?: string;
  annotations?: Record<string, string>;
  /** Its bytes, where the descriptor embeds them. */
  data?: Buffer;
  /** It is to be fetched from elsewhere, so an archive need not contain it. */
  foreign?: boolean;
}

export interface Descriptor extends BlobRef {
  digest: string;
  platform?: string;
  /** Its platform as it is spelled, and whether it is marked as zstd: runtimes rank equal platforms by these. */
  preference: string;
  artifactType?: string;
}

/** The names that a blob may have, by its algorithm and hex. */
export type Naming = (algorithm: string, hex: string) => string[];

const ZSTD_ANNOTATION = 'io.github.containers.compression.zstd';
const HEX_LENGTHS = new Map([
  ['sha256', 64],
  ['sha512', 128],
]);

export function algorithmOf(digest: string): Algorithm {
  return digest.startsWith('sha512:') ? 'sha512' : 'sha256';
}

export function parseDigest(value: Json | undefined): string {
  const [, algorithm = '', hex = ''] = /^([a-z0-9+._-]+):([\w=-]+)$/.exec(stringOr(value) ?? '') ?? [];
  if (HEX_LENGTHS.get(algorithm) === hex.length && /^[0-9a-f]+$/.test(hex)) return `${algorithm}:${hex}`;
  if (algorithm === 'blake3' || algorithm === 'sha384') {
    throw new DscError(
      'unsupported',
      `it uses ${algorithm} digests`,
      'dsc checks sha256 and sha512: export the image with one of those.',
    );
  }
  throw malformed(`${shorten(JSON.stringify(value ?? null), 160)} is not a sha256 or sha512 digest`);
}

export function parseAnnotations(value: Json | undefined): Record<string, string> | undefined {
  const entries = Object.entries(objectOr(value)).filter(
    (entry): entry is [string, string] => typeof entry[1] === 'string',
  );
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

export function parseDescriptor(value: Json | undefined, naming: Naming): Descriptor {
  const fields = ['mediaType', 'digest', 'size', 'urls', 'annotations', 'data', 'platform', 'artifactType'];
  const { mediaType, digest, size, urls, annotations, data, platform, artifactType } = goStruct(
    value,
    fields,
    'a descriptor',
  );
  const stated = parseDigest(digest);
  if (typeof size !== 'number' || !Number.isSafeInteger(size) || size < 0)
    throw malformed(`the descriptor of ${stated} has no valid size`);
  const [algorithm = '', hex = ''] = stated.split(':');
  const filedUnder = goStruct(platform, ['os', 'architecture', 'variant'], 'a platform');
  const spelled = [filedUnder.os, filedUnder.architecture, filedUnder.variant]
    .map((part) => stringOr(part) ?? '')
    .join('/');
  return {
    paths: naming(algorithm, hex),
    digest: stated,
    size,
    mediaType: stringOr(mediaType) || undefined,
    annotations: parseAnnotations(annotations),
    data: typeof data === 'string' && data ? Buffer.from(data, 'base64') : undefined,
    foreign: goList(urls, 'urls').length > 0 || /foreign|nondistributable/.test(stringOr(mediaType) ?? ''),
    platform: filedUnder.os || filedUnder.architecture ? platformOf(filedUnder) : undefined,
    preference: objectOr(annotations)[ZSTD_ANNOTATION] === 'true' ? `${spelled} zstd` : spelled,
    artifactType: stringOr(artifactType),
  };
}
