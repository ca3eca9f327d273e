// Puts the results of verify's separate checks together.
import { topIndexOf } from '../../image/manifest/top-index.js';
import type { ImageContent, Reading } from '../../image/result.js';
import type { Exclusions } from '../../image/tree/levels.js';
import { VERDICTS, type Verdict, type Verification, type VerifiedImage } from './result.js';

/** What one check found out about one image. */
export interface Check {
  /** The worst verdict of all checks is the image's. */
  verdict?: Verdict;
  /** What it adds to the image's result. */
  fields?: Partial<Omit<VerifiedImage, 'verdict'>>;
  notes?: string[];
  warnings?: string[];
  /** Warnings that `--strict` does not accept, and what to do about them. */
  unproven?: { warnings: string[]; hint: string };
}

export interface CheckedImage {
  image: ImageContent;
  exclusions: Required<Exclusions>;
  checks: (Check | undefined)[];
}

const worst = (verdicts: (Verdict | undefined)[]): Verdict =>
  VERDICTS.find((verdict) => verdicts.includes(verdict)) ?? 'intact';

const unique = (texts: string[]): string[] => [...new Set(texts)];

function toVerifiedImage({ image, exclusions, checks }: CheckedImage, { documents }: Reading): VerifiedImage {
  const { names, platform, manifest, digests } = image;
  const layers = image.layers.map(({ digest, size, mediaType, compression, diffId, step }) => ({
    digest,
    size,
    mediaType,
    compression,
    diffId,
    step,
  }));
  const verdict = worst(checks.map((check) => check?.verdict));
  return checks.reduce<VerifiedImage>((result, check) => ({ ...result, ...check?.fields }), {
    verdict,
    names,
    platform,
    manifestDigest: manifest?.digest,
    indexDigest: topIndexOf(image, documents),
    digests,
    ...(image.noise && { noise: image.noise.ignored }),
    ...exclusions,
    layers,
  });
}

export function toVerification(
  input: string,
  reading: Reading,
  checkedImages: CheckedImage[],
  notesOnInput: string[],
): Verification {
  const { format, artifacts, faults, checked } = reading;
  const images = checkedImages.map((image) => toVerifiedImage(image, reading));
  const checks = checkedImages.flatMap((image) => image.checks);
  return {
    verdict: worst(images.map(({ verdict }) => verdict)),
    input,
    format,
    images,
    artifacts,
    faults,
    checked,
    notes: unique([...reading.notes, ...checks.flatMap((check) => check?.notes ?? []), ...notesOnInput]),
    warnings: unique(
      [...reading.images, ...checks, ...checks.map((check) => check?.unproven)].flatMap(
        (one) => one?.warnings ?? [],
      ),
    ),
  };
}

export function damagedVerification(input: string, reading: Reading, images: CheckedImage[]): Verification {
  return { ...toVerification(input, reading, images, []), verdict: 'damaged' };
}
