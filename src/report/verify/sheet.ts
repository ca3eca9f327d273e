// The reports of `dsc verify`. This file has the text and Markdown ones.
import { byteSize, count, shellWord } from '../../base/words.js';
import type { MovedInstruction, Verification, VerifiedImage } from '../../jobs/verify/result.js';
import { badFact, bounded, code, fact, type Fact, type FactSheet } from '../facts.js';
import { changeSections } from './changes.js';
import {
  firstDifferenceFacts,
  evidenceFacts,
  exclusionFacts,
  imageTitle,
  MOST_LISTED,
  notCheckedClause,
  sourceFact,
  stepCode,
} from './facts.js';
import { noiseFacts, withNoiseHeadline } from './noise-facts.js';

const TONES = {
  damaged: 'bad',
  stale: 'bad',
  'not-reproduced': 'bad',
  unrecorded: 'warn',
  reproduced: 'good',
  intact: 'good',
} as const;
const MOVES = { inputs: 'new input', added: 'added', removed: 'removed' } as const;

function headline({ verdict, input, faults, lock, images }: Verification): string {
  const name = input === '-' ? 'standard input' : input;
  const byLock = images.some((image) => image.lock && (verdict === 'reproduced' || image.lock.departure));
  if (verdict === 'damaged') return `${name} has ${count(faults.length, 'fault')}`;
  if (verdict === 'stale') return `${name} was not built from this source`;
  if (verdict === 'unrecorded') return `${lock} has no record of this source`;
  if (verdict === 'intact') return `every digest in ${name} is correct`;
  if (verdict === 'reproduced')
    return `${name} is what ${byLock ? `${lock} records for this source` : 'was expected'}`;
  return byLock ? `the source matches ${lock}, but ${name} does not` : `${name} is not what was expected`;
}

function movedFact({ change, line, text }: MovedInstruction): Fact {
  return { ...fact(MOVES[change], line === undefined ? '' : `line ${line}: `, stepCode(text)), tone: 'warn' };
}

function lockFacts({ lock, digests }: VerifiedImage): Fact[] {
  if (!lock?.recorded) return [];
  const { build = '', level, recorded, departure, moved } = lock;
  if (departure?.runtimes)
    return [
      fact('recorded', 'the same digest, but not the same container in every runtime'),
      ...departure.runtimes.map((text) => badFact('differs', text)),
    ];
  if (departure) return [fact('recorded', code(recorded.digest)), ...firstDifferenceFacts(departure, level)];
  if (!moved) return [fact('record', 'build ', code(build), ` matches at ${level}`)];
  return [
    fact('recorded', code(recorded.source)),
    ...(moved.length > 0
      ? bounded(moved.map(movedFact), MOST_LISTED)
      : [fact('', 'the same instructions, in another order')]),
    ...(recorded.digest === digests[level]
      ? [fact('note', 'this image is the one recorded for the earlier source')]
      : []),
  ];
}

function expectationFacts({ expected = [], manifestDigest }: VerifiedImage): Fact[] {
  return expected.flatMap(({ digest, level, matches }) => {
    if (matches)
      return [
        fact('expected', code(digest), level === 'manifest' ? ' matches its manifest or index' : ' matches'),
      ];
    const manifest = manifestDigest
      ? fact('manifest', code(manifestDigest))
      : fact('manifest', 'none: this form of an image has no manifest digest');
    return [
      ...(digest.startsWith('sha') ? [manifest] : []),
      badFact('expected', code(digest), ' does not match'),
    ];
  });
}

export function imageFacts(image: VerifiedImage): Fact[] {
  const asked = [image.lock?.level ?? 'content', ...(image.expected ?? []).map(({ level }) => level)];
  const levels = new Set(asked.flatMap((level) => (level === 'manifest' ? [] : level)));
  return [
    fact('image ID', code(image.digests.exact)),
    ...[...levels]
      .filter((level) => level !== 'exact')
      .map((level) => fact(level, code(image.digests[level]))),
    ...exclusionFacts(image),
    ...noiseFacts(image.noise),
    ...expectationFacts(image),
    ...(image.lock?.departure ? lockFacts(image) : []),
    ...(image.source ? [sourceFact(image.source)] : []),
    ...(image.lock?.departure ? [] : lockFacts(image)),
    ...(image.evidence ? evidenceFacts(image.evidence) : []),
  ];
}

function nextStep({ verdict, input, images }: Verification): Fact[] {
  const image = input === '-' ? 'IMAGE' : shellWord(input);
  const context = shellWord(images[0]?.source?.context ?? '.');
  if (verdict === 'damaged') return [fact('next', 'save or fetch the image again')];
  if (verdict === 'stale')
    return [
      fact(
        'next',
        'build the image again. If it is up to date, give dsc the same flags as the build (--build-arg, --target, -f)',
      ),
    ];
  if (verdict === 'unrecorded')
    return [
      fact(
        'next',
        'if the image was built from this source, record it with the same flags as the build: ',
        code(`dsc record ${image} --source ${context}`),
      ),
    ];
  return verdict === 'not-reproduced'
    ? [fact('next', 'if you have the earlier image, see the details: ', code(`dsc compare EARLIER ${image}`))]
    : [];
}

function inputFacts(result: Verification): Fact[] {
  const { verdict, format, faults, checked, artifacts, notes, images } = result;
  const withSource = images.some(({ source }) => source);
  const scope = verdict === 'damaged' ? 'as far as they could be read' : 'every size, digest and diff ID';
  return [
    ...faults.map(({ message }) => badFact('fault', message)),
    fact('checked', `${count(checked.blobs, 'blob')}, ${byteSize(checked.bytes)}, ${scope} (${format})`),
    ...bounded(
      artifacts.map(({ kind, digest, artifactType }) =>
        fact(
          kind,
          code(digest.slice(0, 19)),
          ` ${artifactType ?? ''}`.trimEnd(),
          ': checked, but not part of any image digest',
        ),
      ),
      MOST_LISTED,
    ),
    ...bounded(
      notes.map((note) =>
        note.startsWith('not checked: ')
          ? fact('not checked', note.slice('not checked: '.length))
          : fact('note', note),
      ),
      MOST_LISTED,
    ),
    ...(verdict === 'intact'
      ? [
          fact(
            'not checked',
            `whether a rebuild gives the same image, because there was no lock file${withSource ? '' : ', --source'} or --expect`,
          ),
        ]
      : []),
    ...nextStep(result),
  ];
}

export function verifySheet(result: Verification): FactSheet {
  const { verdict, images } = result;
  const title = (image: VerifiedImage): string =>
    imageTitle(image) + (images.length > 1 && verdict !== 'intact' ? `: ${image.verdict}` : '');
  const sections = images.flatMap((image) => [
    { title: title(image), facts: imageFacts(image) },
    ...changeSections(image.changes),
  ]);
  const sheet = {
    verdict,
    tone: TONES[verdict],
    headline: headline(result) + (verdict === 'stale' ? '' : notCheckedClause(images)),
    sections: [...sections, { facts: inputFacts(result) }],
  };
  return withNoiseHeadline(sheet, images);
}
