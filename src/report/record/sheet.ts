// The report of `dsc record`.
import type { RecordedImage, Recording } from '../../jobs/verify/record-result.js';
import { badFact, code, fact, type Fact, type FactSheet } from '../facts.js';
import { changeSections } from '../verify/changes.js';
import {
  firstDifferenceFacts,
  evidenceFacts,
  notCheckedClause,
  exclusionFacts,
  imageTitle,
  sourceFact,
} from '../verify/facts.js';
import { noiseFacts, withNoiseHeadline } from '../verify/noise-facts.js';

function imageFacts(
  { outcome, digests, noise, source, evidence, recorded, departure }: RecordedImage,
  result: Recording,
): Fact[] {
  const why = departure
    ? firstDifferenceFacts(departure, result.level)
    : [badFact('differs', 'the record has other exclusions or noise rules, so the two cannot be compared')];
  return [
    fact(result.level, code(digests[result.level])),
    ...exclusionFacts(result),
    ...noiseFacts(noise),
    ...(outcome === 'refused' ? [fact('recorded', code(recorded!)), ...why] : []),
    sourceFact(source),
    ...evidenceFacts(evidence),
  ];
}

export function recordSheet(result: Recording): FactSheet {
  const { outcome, lock, build, level, images } = result;
  const [headline, next] = {
    recorded: [
      `build ${build} in ${lock}, which later builds must match at level ${level}`,
      `commit ${lock}`,
    ],
    unchanged: [`${lock} already has this record of ${build}`],
    refused: [
      `${lock} has a different image of ${build} for the same source`,
      'the build did not reproduce. To accept the new image, add --update',
    ],
    stale: [
      'the image was not built from this source, so nothing was recorded',
      'build the image again. If it is up to date, give dsc the same flags as the build (--build-arg, --target, -f)',
    ],
  }[outcome];
  const sections = images.flatMap((image) => [
    { title: imageTitle(image), facts: imageFacts(image, result) },
    ...changeSections(image.changes),
  ]);
  const tone = outcome === 'recorded' || outcome === 'unchanged' ? 'good' : 'bad';
  const sheet: FactSheet = {
    verdict: outcome,
    tone,
    headline: headline! + (tone === 'good' ? notCheckedClause(images) : ''),
    sections: [...sections, { facts: next ? [fact('next', next)] : [] }],
  };
  return withNoiseHeadline(sheet, images);
}
