import { readSoundImages } from '../../dist/lib/image/read.js';
import { checkEvidence } from '../../dist/lib/jobs/verify/evidence/index.js';
import { Source } from '../../dist/lib/source/source.js';

/** The evidence for the first image of an input. */
export async function evidenceOf(input, recipe, options) {
  const reading = await readSoundImages(input, options);
  try {
    const [image] = reading.images;
    const source = await Source.open(recipe);
    return (await checkEvidence(source, image, reading, options?.platform)).evidence;
  } finally {
    await reading.close();
  }
}

/** The paths and fields that are contradicted. */
export const subjectsOf = ({ contradictions }) => contradictions.map(({ path, field }) => path ?? field);
