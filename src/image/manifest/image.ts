import type { JsonObject } from '../../base/json.js';
import type { Compression } from '../../formats/compression/sniff.js';
import type { Fingerprint } from '../fingerprint/parts.js';

/** Something in the input that is not what the input itself says it is. */
export interface Fault {
  kind: 'missing' | 'size' | 'digest' | 'diff-id' | 'layer-count' | 'malformed' | 'disagreement' | 'archive';
  /** A whole sentence, with the blob, its layer and both values. */
  message: string;
  blob?: string;
  /** Counted from 1. */
  layer?: number;
  expected?: string;
  actual?: string;
}

/** A blob whose size and digest were recomputed. */
export interface CheckedBlob {
  digest: string;
  size: number;
  mediaType?: string;
  annotations?: Record<string, string>;
}

export interface Layer extends CheckedBlob {
  /** SHA-256 of the uncompressed bytes, as recomputed: `sha256:<hex>`. */
  diffId: string;
  compression: Compression;
  /** The build step that made it, as a Dockerfile would spell it. Absent where the history does not tell. */
  step?: string;
}

/** One image for one platform, from any kind of input. */
export interface Image {
  /** Its tags and reference names, full names first. */
  names: string[];
  /** `linux/arm64/v8`, from the config. */
  platform: string;
  /** The image ID: `sha256:<hex>` of `configBytes`. */
  id: string;
  configBytes: Buffer;
  config: JsonObject;
  /** Absent where the input has no manifest of it, as in a save by Docker 24 or older. */
  manifest?: CheckedBlob;
  /** Recomputed digests of all the manifests that describe it, and of the indexes above them. */
  manifestDigests: string[];
  layers: Layer[];
  /** Where runtimes read it differently. The parts about files are there only if the files were read. */
  fingerprint: Fingerprint;
}

/** An attestation, signature or other artifact: checked as blobs, and part of no digest. */
export interface Artifact {
  kind: 'attestation' | 'artifact';
  /** Of its manifest. */
  digest: string;
  artifactType?: string;
  names: string[];
  /** Digest of the manifest that it is about. */
  subject?: string;
  blobs: CheckedBlob[];
}
