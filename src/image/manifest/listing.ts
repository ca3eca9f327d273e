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
}

export interface ArtifactListing extends Omit<Artifact, 'blobs'> {
  config?: Descriptor;
  blobs: Descriptor[];
}
