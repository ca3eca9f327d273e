import { hashConfig, normalConfig } from '../../image/tree/config.js';
import { layerDigests } from '../../image/tree/digests.js';
import { normalExclusions } from '../../image/tree/exclusions.js';
import type { Digests, Exclusions, Level } from '../../image/tree/levels.js';
import { readSoundImages, readSoundLayers, type ReadOptions } from '../../image/read.js';
import type { Image } from '../../image/manifest/image.js';

export interface DigestOptions extends Omit<ReadOptions, 'keep'> {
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
  warnings: string[];
}

/** The digests of every image in one input. A damaged input is an error. */
export async function digest(input: string, options: DigestOptions = {}): Promise<DigestResult> {
  const exclusions = normalExclusions(options);
  const entry = ({ names, platform }: Image, digests: ImageDigests['digests']): ImageDigests => ({
    input,
    names,
    platform,
    digests,
  });
  if (options.level === 'exact' || options.level === 'layers') {
    const reading = await readSoundLayers(input, options);
    await reading.close();
    const configHash = (image: Image): string =>
      hashConfig(normalConfig(image.config, exclusions.excludeLabel));
    const images = reading.images.map((image) =>
      entry(image, layerDigests(image, configHash(image), exclusions)),
    );
    return { images, ...exclusions, warnings: reading.notes };
  }
  const reading = await readSoundImages(input, options);
  await reading.close();
  const warnings = [...new Set([...reading.notes, ...reading.images.flatMap((image) => image.warnings)])];
  return { images: reading.images.map((image) => entry(image, image.digests)), ...exclusions, warnings };
}
