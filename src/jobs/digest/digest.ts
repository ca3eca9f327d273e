import { fingerprintWarnings } from '../../image/fingerprint/check.js';
import { mergeNoise, type IgnoredNoise } from '../../image/noise-free/ignored-noise.js';
import { refuseLevelWithoutFiles } from '../../image/noise-free/views.js';
import type { ImageContent } from '../../image/result.js';
import { hashConfig, normalConfig } from '../../image/tree/config.js';
import { layerDigests } from '../../image/tree/digests.js';
import { normalExclusions } from '../../image/tree/exclusions.js';
import type { Digests, Exclusions, Level, NoiseOptions } from '../../image/tree/levels.js';
import { readSoundImages, readSoundLayers, type ReadOptions } from '../../image/read.js';
import type { Image } from '../../image/manifest/image.js';

export interface DigestOptions extends Omit<ReadOptions, 'keep'>, NoiseOptions {
  /** With `exact` or `layers`, only those two are computed, and no file in a layer is looked at. */
  level?: Level;
}

export interface ImageDigests {
  /** The IMAGE argument that it came from. */
  input: string;
  names: string[];
  platform: string;
  digests: Pick<Digests, 'exact' | 'layers'> & Partial<Digests>;
}

export interface DigestResult extends Required<Exclusions> {
  images: ImageDigests[];
  /** With `ignoreNoise`: what was ignored, in all the images together. */
  noise?: IgnoredNoise;
  warnings: string[];
}

/** An image with the digests that were asked for. */
export interface DigestedImage extends Image, Pick<ImageDigests, 'digests'>, Pick<ImageContent, 'noise'> {}

/** Reads no more of the input than `options.level` needs. The warnings leave out those of the fingerprints. */
export async function readDigests(
  input: string,
  options: DigestOptions,
): Promise<{ images: DigestedImage[]; warnings: string[] }> {
  if (options.level === 'exact' || options.level === 'layers') {
    const exclusions = normalExclusions(options);
    const reading = await readSoundLayers(input, options);
    await reading.close();
    const configHash = (image: Image): string =>
      hashConfig(normalConfig(image.config, exclusions.excludeLabel));
    const images = reading.images.map((image) => ({
      ...image,
      digests: layerDigests(image, configHash(image), exclusions),
    }));
    return { images, warnings: reading.notes };
  }
  const reading = await readSoundImages(input, options);
  await reading.close();
  return {
    images: reading.images,
    warnings: [...reading.notes, ...reading.images.flatMap((image) => image.warnings)],
  };
}

/** The digests of every image in one input. A damaged input is an error. */
export async function digest(input: string, options: DigestOptions = {}): Promise<DigestResult> {
  const exclusions = normalExclusions(options);
  refuseLevelWithoutFiles(options);
  const { images, warnings } = await readDigests(input, options);
  const noise = mergeNoise(images.map((image) => image.noise?.ignored));
  return {
    images: images.map(({ names, platform, digests }) => ({ input, names, platform, digests })),
    ...exclusions,
    ...(noise && { noise }),
    warnings: [
      ...new Set([...warnings, ...images.flatMap(({ fingerprint }) => fingerprintWarnings(fingerprint))]),
    ],
  };
}
