import type { RecordedImage, Recording } from '../../jobs/verify/record.js';
import { badFact, code, fact, type Fact, type FactSheet } from '../facts.js';
import { departureFacts, evidenceFacts, exclusionFacts, imageTitle, sourceFact } from '../verify/facts.js';

function imageFacts(
  { outcome, digests, source, evidence, recorded, departure }: RecordedImage,
  result: Recording,
): Fact[] {
  const why = departure
    ? departureFacts(departure, result.level)
    : [badFact('departs', 'the record has other exclusions, so the two cannot be compared')];
  return [
    fact(result.level, code(digests[result.level])),
    ...exclusionFacts(result),
    ...(outcome === 'refused' ? [fact('recorded', code(recorded!)), ...why] : []),
    sourceFact(source),
    ...evidenceFacts(evidence),
  ];
}

export function recordSheet(result: Recording): FactSheet {
  const { outcome, lock, build, level, images } = result;
  const [headline, next] = {
    recorded: [`build ${build} in ${lock}, to be held at ${level}`, `commit ${lock}`],
    unchanged: [`${lock} has this record of ${build} already`],
    refused: [
      `${lock} has another image of ${build} for this same source`,
      'the build did not reproduce; `dsc compare` says why, and --update accepts the new image',
    ],
    stale: [
      'the image was not built from this source, so nothing was recorded',
      'build it again; if it is fresh, give dsc the flags of the build (--build-arg, --target, -f)',
    ],
  }[outcome];
  const sections = images.map((image) => ({ title: imageTitle(image), facts: imageFacts(image, result) }));
  const tone = outcome === 'recorded' || outcome === 'unchanged' ? 'good' : 'bad';
  return {
    verdict: outcome,
    tone,
    headline: headline!,
    sections: [...sections, { facts: next ? [fact('next', next)] : [] }],
  };
}
