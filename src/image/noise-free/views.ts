// An image that was read with `ignoreNoise` has both views. This file is small, so that any job can load it.
import { DscError } from '../../base/errors.js';
import type { ImageContent } from '../result.js';
import { ignoresNoise } from '../tree/digests.js';
import { isTreeLevel, type Level, type NoiseOptions } from '../tree/levels.js';

/** The image with all its files. Use it to read files, since a noise-free tree has other hashes. */
export const withNoise = (image: ImageContent): ImageContent => image.noise?.original ?? image;

/** The view for a digest that ignores noise or does not. The first needs an image that was read with `ignoreNoise`. */
export const viewOf = (image: ImageContent, ignoreNoise: boolean): ImageContent =>
  ignoreNoise ? image : withNoise(image);

/** The view that a digest's text asks for. */
export function viewFor<Kind extends Pick<ImageContent, 'noise'>>(
  image: Kind,
  digest: string,
): Kind | ImageContent {
  return ignoresNoise(digest) ? image : (image.noise?.original ?? image);
}

export function refuseLevelWithoutFiles({ level, ignoreNoise }: NoiseOptions & { level?: Level }): void {
  if (!ignoreNoise || !level || isTreeLevel(level)) return;
  throw new DscError(
    'usage',
    `noise cannot be ignored at level ${level}, which counts every byte of the layers`,
    'Use --level content, runtime or rootfs. To get identical layers, run `dsc normalize --strip-noise`.',
  );
}
