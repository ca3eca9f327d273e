import { DscError, isDscError } from '../../base/errors.js';
import { readSoundImages, type ReadOptions } from '../../image/read.js';
import type { ImageContent } from '../../image/result.js';
import type { NewImage } from './image.js';

const failure = (cause: string): DscError =>
  new DscError(
    'internal',
    `nothing was written: the new image ${cause}`,
    'This is a bug in dsc. Please report it, with the input image.',
  );

/** Reads the output as any input is read, and checks each image against the one that it was made from. */
export async function checkContent(
  path: string,
  written: Map<ImageContent, NewImage>,
  options: ReadOptions,
): Promise<void> {
  const reading = await readSoundImages(path, options).catch((error: unknown) => {
    throw isDscError(error, 'damaged') ? failure(`is damaged: ${error.message}`) : error;
  });
  await reading.close();
  for (const [{ platform, digests }, { config }] of written) {
    const found = reading.images.find((image) => image.id === config.digest && image.platform === platform);
    if (found?.digests.content !== digests.content)
      throw failure(`for ${platform} has a different content digest`);
  }
}
