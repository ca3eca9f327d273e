import type { Irregularity } from '../fingerprint/parts.js';
import type { BlobRef, Descriptor } from './descriptor.js';
import type { Artifact, CheckedBlob } from './image.js';

/** One description of an image, by a manifest or by an entry of manifest.json. Its blobs are not yet checked. */
export interface Listing {
  names: string[];
  config: BlobRef;
  layers: BlobRef[];
  /** False if a document on the way to it has a fault. */
  sound: boolean;
  manifest?: CheckedBlob;
  manifestDigests: string[];
  /** The platform that an index files it under. */
  filedUnder?: string;
  /** Which entry of index.json or manifest.json leads to it. */
  position: number;
  /** What its entry in an index gives a runtime to choose by. */
  preference?: string;
  /** What was found about it on the way, for the fingerprint. */
  irregularities: Irregularity[];
}

export interface ArtifactListing extends Omit<Artifact, 'blobs'> {
  config?: Descriptor;
  blobs: Descriptor[];
  /** How the index presents it to a runtime. */
  entry: {
    /** Undefined for an entry whose media type is neither a manifest's nor an index's. It is its own only blob. */
    format?: 'oci' | 'docker';
    /** Whether it is one of the choices of a multi-platform index. */
    nested: boolean;
    platform?: string;
  };
}
