// This folder looks in an image for evidence that it is stale: that it was not built from the source at hand.
import type { ImageContent, Reading } from '../../../image/result.js';
import type { Evaluation } from '../../../source/source.js';
import { Build } from './build.js';
import { checkConfig } from './check-config.js';
import { checkFiles } from './check-files.js';
import { Findings, type Evidence } from './findings.js';
import { checkProvenance } from './check-provenance.js';

export type { Contradiction, Evidence, NotChecked } from './findings.js';

/** Looks in an image for proof that it was not built from a source. `evaluation` is for the image's platform. */
export async function checkEvidence(
  evaluation: Evaluation,
  image: ImageContent,
  reading: Reading,
): Promise<Evidence> {
  const { plan } = evaluation;
  const findings = new Findings(plan?.file ?? '');
  if (!plan) findings.skip(undefined, 'there is no Dockerfile to say what the image should contain');
  else if (plan.foreign) findings.skip(undefined, 'the Dockerfile is for a frontend that dsc does not know');
  else {
    const build = new Build(evaluation, plan, image, reading);
    await checkFiles(build, findings);
    checkConfig(build, findings);
  }
  await checkProvenance(evaluation, image, reading, findings);
  return findings.result();
}
