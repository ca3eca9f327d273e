// The released image of `rebuild --against`, and what it tells about how it was built.
import { DscError, isDscError } from '../../../base/errors.js';
import { resolveLimits } from '../../../base/limits.js';
import { provenanceIn, statementsAbout, subjectsOf, type Provenance } from '../../../image/provenance.js';
import { readSoundImages } from '../../../image/read.js';
import type { ImageContent, Reading } from '../../../image/result.js';
import { isPipe } from '../../../image/store/open.js';
import { parseReference } from '../../../image/store/reference.js';
import { hostPlatform, platformText } from '../../../source/plan/platform.js';
import { givesFlag } from '../arguments.js';
import type { Request } from '../request.js';
import type { RebuildOptions } from '../types.js';

export interface Release {
  /** The caller closes it. */
  reading: Reading;
  /** The one for the platform that will be built. */
  image: ImageContent;
  provenance?: Provenance;
}

/** Of a multi-platform image only one platform is read, where the input allows that. */
async function readRelease(input: string, platform: string, options: RebuildOptions): Promise<Reading> {
  if (isPipe(parseReference(input)))
    return readSoundImages(input, {
      ...options,
      keep: { budget: resolveLimits(options.limits)['content-budget'] },
    });
  if (givesFlag(options.builderArgs ?? [], '--platform')) return readSoundImages(input, options);
  return readSoundImages(input, { ...options, platform }).catch((error: unknown) => {
    if (isDscError(error, 'not-found')) return readSoundImages(input, options);
    throw error;
  });
}

/** The images for a platform, which may lack its variant. */
export function imagesFor({ images }: Reading, platform: string): ImageContent[] {
  const exact = images.filter((image) => image.platform === platform);
  return exact.length > 0
    ? exact
    : images.filter((image) => image.platform.split('/', 2).join() === platform.split('/', 2).join());
}

async function provenanceOf(
  image: ImageContent,
  reading: Reading,
  options: RebuildOptions,
): Promise<Provenance | undefined> {
  for (const statement of await statementsAbout(image, reading, resolveLimits(options.limits))) {
    const subjects = statement ? subjectsOf(statement) : [];
    const isAboutIt =
      subjects.length === 0 || subjects.some((digest) => image.manifestDigests.includes(digest));
    const provenance = statement && isAboutIt ? provenanceIn(statement) : undefined;
    if (provenance) return provenance;
  }
  return undefined;
}

/** It is read before the build, so that a wrong name or a damaged image is reported at once. */
export async function openRelease(
  input: string,
  { recipe }: Request,
  options: RebuildOptions,
): Promise<Release> {
  const platform = recipe.platform ?? platformText(hostPlatform());
  const reading = await readRelease(input, platform, options);
  try {
    const image = imagesFor(reading, platform)[0] ?? (recipe.platform ? undefined : reading.images[0]);
    if (!image) {
      const hint = `It contains: ${reading.images.map((one) => one.platform).join(', ') || 'no image'}`;
      throw new DscError('not-found', `${reading.label} contains no image for ${platform}`, hint);
    }
    const provenance = options.provenance === false ? undefined : await provenanceOf(image, reading, options);
    return { reading, image, provenance };
  } catch (error) {
    await reading.close();
    throw error;
  }
}
