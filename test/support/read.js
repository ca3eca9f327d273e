import { resolveLimits } from '../../dist/lib/base/limits.js';
import { readSoundImages } from '../../dist/lib/image/read.js';
import { walkTree } from '../../dist/lib/image/tree/tree.js';
import { imageFile } from './images.js';
import { rawTar } from './raw-tar.js';

export const limits = resolveLimits();

export async function readOne(path, options) {
  const reading = await readSoundImages(path, options);
  await reading.close();
  return reading.images[0];
}

/** The path of an image whose layers are lists of `raw-tar.js` entries. */
export const layersFile = (t, layers, more) =>
  imageFile(t, { layers: layers.map((layer) => (Buffer.isBuffer(layer) ? layer : rawTar(layer))), ...more });

export const readLayers = async (t, layers, { config, editConfig, ...options } = {}) =>
  readOne(await layersFile(t, layers, { config, editConfig }), options);

export const pathsOf = (image) => [...walkTree(image.root)].map(([path]) => path);

/** Bytes as a stream in pieces of one size. Each is wiped and freed once the next is asked for, as a decoder's may be. */
export async function* inPieces(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) {
    const piece = Buffer.allocUnsafeSlow(Math.min(size, bytes.length - at));
    bytes.copy(piece, 0, at);
    yield piece;
    structuredClone(piece.fill(0xaa).buffer, { transfer: [piece.buffer] });
  }
}
