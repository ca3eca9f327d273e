// The lines about an image that the reports of verify and record share.
import { count, shorten } from '../../base/words.js';
import type { Exclusions, Level } from '../../image/tree/levels.js';
import type { Evidence } from '../../jobs/verify/evidence/index.js';
import type { Departure, VerifiedImage } from '../../jobs/verify/result.js';
import { exclusionText } from '../exclusions.js';
import { badFact, bounded, code, fact, type Fact } from '../facts.js';

export const MOST_LISTED = 10;
const LONGEST_STEP = 100;

export const imageTitle = ({ names, platform }: Pick<VerifiedImage, 'names' | 'platform'>): string =>
  `${shorten(names.join(', '), 200) || 'untagged'} (${platform})`;

export const stepCode = (step: string): ReturnType<typeof code> => code(shorten(step, LONGEST_STEP));

export function exclusionFacts(exclusions: Exclusions): Fact[] {
  const text = exclusionText(exclusions);
  return text ? [fact('left out', code(text))] : [];
}

export function sourceFact({ checksum, dockerfile, context }: NonNullable<VerifiedImage['source']>): Fact {
  return fact('source', code(checksum), ' (', code(dockerfile ?? context), ')');
}

const notCheckedCount = ({ notChecked }: Evidence): number =>
  notChecked.reduce((sum, item) => sum + item.count, 0);

/** The end of a report's first line. Empty if all of the source was checked. */
export function notCheckedClause(images: { evidence?: Evidence }[]): string {
  const open = images.reduce((sum, { evidence }) => sum + (evidence ? notCheckedCount(evidence) : 0), 0);
  return open === 0
    ? ''
    : `; ${count(open, 'item')} of the source ${open === 1 ? 'was' : 'were'} not checked`;
}

function provenanceFacts({ argumentsFromProvenance: names }: Evidence): Fact[] {
  if (!names) return [];
  const text = ": not given with --build-arg, so the values in the image's provenance were used";
  return [fact('arguments', code(shorten(names.join(', '), 200)), text)];
}

export function evidenceFacts(evidence: Evidence): Fact[] {
  const { checked, contradictions, notChecked } = evidence;
  const onLine = (line: number | undefined): string => (line === undefined ? '' : `line ${line}: `);
  const open = notCheckedCount(evidence);
  return [
    fact('evidence', `${count(checked, 'fact')} of the source checked in the image, ${open} not checked`),
    ...provenanceFacts(evidence),
    ...bounded(
      contradictions.map(({ message }) => badFact('stale', message)),
      MOST_LISTED,
    ),
    ...bounded(
      notChecked.map((item) => fact('not checked', onLine(item.line), `${item.reason} (${item.count})`)),
      MOST_LISTED / 2,
    ),
  ];
}

function layerFacts({ number, how, step, base }: NonNullable<Departure['layer']>): Fact[] {
  if (how === 'missing') return [badFact('differs', `the recorded image's layer ${number} is missing`)];
  const what = `layer ${number} ${how === 'added' ? 'is not in the record' : 'is the first that differs'}`;
  const origin =
    base === undefined
      ? 'the history does not tell whether it belongs to the base image'
      : base
        ? 'it belongs to the base image: pin FROM to a digest'
        : 'it is a step of this build, not of the base image';
  return [
    step ? badFact('differs', `${what}: `, stepCode(step)) : badFact('differs', what),
    fact('', origin),
  ];
}

export function firstDifferenceFacts({ match, configFields, layer }: Departure, level: Level): Fact[] {
  const facts = [
    ...(configFields.length > 0
      ? [
          badFact(
            'differs',
            'the config, in ',
            code(shorten(configFields.map((field) => field.replace(/^config\./, '')).join(', '), 200)),
          ),
        ]
      : []),
    ...(layer ? layerFacts(layer) : []),
  ];
  if (facts.length === 0 && level === 'exact')
    facts.push(badFact('differs', 'the config, in its times, history or host fields'));
  return match === 'none' ? facts : [...facts, fact('same', `at level ${match}`)];
}
