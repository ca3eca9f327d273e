// What runtimes read in an image's manifest, which no digest covers.
import { shorten } from '../../base/words.js';
import type { Irregularity } from '../fingerprint/parts.js';
import { hasHealthCheck } from './config-irregularities.js';
import type { Layer } from './image.js';
import type { Described } from './read-configs.js';

/** podman 4 copies a manifest's annotations to the container, where crun, Kata and systemd act on these. */
const RUNTIME_ANNOTATION =
  /^(run\.oci\.|module\.wasm\.image\/|io\.podman\.annotations\.|io\.containers\.|io\.kubernetes\.cri|io\.katacontainers\.|org\.systemd\.property\.)/;
const OCI_LAYER = /^application\/vnd\.oci\.image\.layer\.(?:nondistributable\.)?v1\.tar(?:\+(gzip|zstd))?$/;
const DOCKER_LAYER = /^application\/vnd\.docker\.image\.rootfs\.(foreign\.)?diff\.tar(\.gzip|\.zstd)?$/;

const isOci = ({ manifest }: Described): boolean =>
  manifest !== undefined && !manifest.mediaType?.includes('docker');

function annotations({ manifest }: Described): Irregularity[] {
  return Object.entries(manifest?.annotations ?? {})
    .filter(([key]) => RUNTIME_ANNOTATION.test(key))
    .map(([key, value]) => ({
      part: 'annotations',
      value: `${key}=${value}`,
      detail: `the manifest has the annotation ${shorten(`${key}=${value}`, 200)}; podman can pass it to the container, while Docker ignores it`,
    }));
}

function healthCheckFormat(listing: Described): Irregularity[] {
  if (!isOci(listing) || !listing.parsed || !hasHealthCheck(listing.parsed.fields)) return [];
  const detail =
    'its manifest is in OCI format, in which podman ignores the health check; Docker runs it in both formats';
  return [{ part: 'health-check-format', value: 'oci', detail }];
}

/** In Docker's format, runtimes detect the compression. In OCI's, containerd and umoci trust the layer's type. */
function isReadable({ mediaType, compression }: Layer, listing: Described): boolean {
  if (compression === 'xz' || compression === 'bzip2') return false;
  if (mediaType === undefined) return true;
  if (DOCKER_LAYER.test(mediaType)) return !isOci(listing);
  const stated = OCI_LAYER.exec(mediaType);
  return stated !== null && (stated[1] ?? 'none') === compression;
}

function mediaTypes(listing: Described, layers: Layer[]): Irregularity[] {
  return layers.flatMap((layer, at): Irregularity[] => {
    if (isReadable(layer, listing)) return [];
    const { mediaType = '', compression } = layer;
    const stored = compression === 'none' ? 'is not compressed' : `is compressed with ${compression}`;
    const type = mediaType && ` and has the media type ${shorten(mediaType, 200)}`;
    const detail = `layer ${at + 1} ${stored}${type}, so containerd or umoci cannot unpack it`;
    return [{ part: 'media-types', value: `${compression} ${mediaType}`, layer: at + 1, detail }];
  });
}

/** Everything that was found about one listing of an image, outside its layers' files. */
export function listingIrregularities(listing: Described, layers: Layer[]): Irregularity[] {
  return [
    ...listing.irregularities,
    ...annotations(listing),
    ...healthCheckFormat(listing),
    ...mediaTypes(listing, layers),
  ];
}
