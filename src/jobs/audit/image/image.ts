// The audit of one image: finds the files and config fields that the next build will change.
import { fingerprintWarnings } from '../../../image/fingerprint/check.js';
import type { Limits } from '../../../base/limits.js';
import { shorten } from '../../../base/words.js';
import type { Level } from '../../../image/tree/levels.js';
import type { ImageContent, Reading } from '../../../image/result.js';
import type { Plan } from '../../../source/plan/types.js';
import type { AuditedImage, Finding } from '../types.js';
import { BuildClock } from './clock.js';
import { auditFiles } from './files.js';
import { originsOf } from '../../../source/layers/index.js';
import { auditMetadata } from './metadata.js';
import type { Findings } from './subject.js';

export interface ImageJob {
  reading: Reading;
  /** For the image's platform. */
  plan?: Plan;
  level: Level;
  excludeLabel: readonly string[];
  limits: Limits;
}

/** Each of a step's files repeats it, and there may be very many. */
const LONGEST_STEP = 1000;

export async function auditImage(
  image: ImageContent,
  { reading, plan, level, excludeLabel, limits }: ImageJob,
): Promise<Findings & { summary: AuditedImage; warnings: string[] }> {
  const origins = originsOf(image, plan);
  const subject = { image, origins, clock: new BuildClock(image, origins), level };
  const files = await auditFiles(subject, reading, limits);
  const metadata = auditMetadata(subject, excludeLabel);
  const brief = (finding: Finding): Finding => ({
    ...finding,
    step: finding.step && shorten(finding.step, LONGEST_STEP),
  });
  const { names, platform, id, layers } = image;
  const mismatch = `the history of the image does not match ${plan?.file}, so its findings have no line numbers`;
  return {
    summary: {
      names,
      platform,
      id,
      digest: image.digests[level],
      layers: layers.length,
      baseLayers: origins.baseLayers,
      sourceDateEpoch: subject.clock.epoch,
    },
    own: [...files.own, ...metadata.own].map(brief),
    inherited: [...files.inherited, ...metadata.inherited].map((finding) => ({
      ...brief(finding),
      severity: 'info',
    })),
    warnings: [
      ...image.warnings,
      ...fingerprintWarnings(image.fingerprint),
      ...files.warnings,
      ...(origins.matches ? [] : [mismatch]),
    ],
  };
}
