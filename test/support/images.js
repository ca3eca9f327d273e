// Writes small images for tests. Everything returns Buffers or { path: Buffer } for `writeFiles` and `archive`.
import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import tar from 'tar-stream';
import { scratch } from './dsc.js';

export const digestOf = (bytes, algorithm = 'sha256') =>
  `${algorithm}:${createHash(algorithm).update(bytes).digest('hex')}`;

export const jsonBytes = (value) => Buffer.from(JSON.stringify(value));

/** A tar of `{ name, content, ...tar-stream header }` entries, or of `{ name: content }`. */
export function archive(entries) {
  const list = Array.isArray(entries)
    ? entries
    : Object.entries(entries).map(([name, content]) => ({ name, content }));
  const pack = tar.pack();
  for (const { content = '', ...header } of list) {
    const type = header.type ?? (header.name.endsWith('/') ? 'directory' : 'file');
    const full = { mode: type === 'directory' ? 0o755 : 0o644, mtime: new Date(0), ...header, type };
    if (type === 'file') pack.entry(full, Buffer.from(content));
    else pack.entry(full);
  }
  pack.finalize();
  return buffer(pack);
}

export const MEDIA = {
  index: 'application/vnd.oci.image.index.v1+json',
  manifest: 'application/vnd.oci.image.manifest.v1+json',
  config: 'application/vnd.oci.image.config.v1+json',
  layer: 'application/vnd.oci.image.layer.v1.tar',
};

/** An OCI layout under construction. */
export class Layout {
  files = { 'oci-layout': jsonBytes({ imageLayoutVersion: '1.0.0' }) };

  constructor(algorithm = 'sha256') {
    this.algorithm = algorithm;
  }

  static pathOf = (descriptor) => `blobs/${descriptor.digest.replace(':', '/')}`;

  blob(mediaType, content) {
    const bytes = Buffer.isBuffer(content) ? content : jsonBytes(content);
    const descriptor = { mediaType, digest: digestOf(bytes, this.algorithm), size: bytes.length };
    this.files[Layout.pathOf(descriptor)] = bytes;
    return descriptor;
  }

  /**
   * Adds an image and returns its manifest's descriptor. A layer is a tar or what `archive` takes. `config`
   * adds to the top of the config, `steps` is each layer's `created_by`, and `compress` maps a layer's bytes.
   */
  async image({
    layers = [],
    config = {},
    steps,
    name,
    compress = (bytes) => bytes,
    editConfig = jsonBytes,
  }) {
    const tars = await Promise.all(layers.map((layer) => (Buffer.isBuffer(layer) ? layer : archive(layer))));
    const rootfs = { type: 'layers', diff_ids: tars.map((bytes) => digestOf(bytes, this.algorithm)) };
    const history = steps?.map((step) => ({ created_by: step }));
    const full = { architecture: 'amd64', os: 'linux', config: {}, rootfs, history, ...config };
    const manifest = {
      schemaVersion: 2,
      mediaType: MEDIA.manifest,
      config: this.blob(MEDIA.config, Buffer.from(editConfig(full))),
      layers: tars.map((bytes) => this.blob(MEDIA.layer, compress(bytes))),
    };
    this.lastManifest = manifest;
    const annotations = name && { 'org.opencontainers.image.ref.name': name };
    return { ...this.blob(MEDIA.manifest, manifest), annotations };
  }

  index(...manifests) {
    this.files['index.json'] = jsonBytes({ schemaVersion: 2, manifests });
    return this.files;
  }
}

export async function imageArchive(...images) {
  const layout = new Layout();
  const manifests = [];
  for (const image of images) manifests.push(await layout.image(image));
  return archive(layout.index(...manifests));
}

export function saveFile(t, bytes, name = 'image.tar') {
  const path = join(scratch(t), name);
  writeFileSync(path, bytes);
  return path;
}

/** The path of a new OCI archive of the images that `Layout.image` takes. */
export const imageFile = async (t, ...images) => saveFile(t, await imageArchive(...images));
