// Checks a fingerprint against another one, or says what is unproven where there is no other.
import { DscError } from '../../base/errors.js';
import { count } from '../../base/words.js';
import { LEVELS, type Level } from '../tree/levels.js';
import {
  PART_RULES,
  partsOf,
  type Fingerprint,
  type FingerprintHashes,
  type Part,
  type PartName,
  type PartRule,
  type Place,
} from './parts.js';

const ruleOf = (name: PartName): PartRule => PART_RULES[name];
const isAtLeast = (level: Level | 'none', other: Level): boolean =>
  level !== 'none' && LEVELS.indexOf(level) <= LEVELS.indexOf(other);

/** The first place in words, and how many more there are. */
export function describePlaces(places: readonly Place[]): string {
  const more = places.length > 1 ? ` (and ${count(places.length - 1, 'more place')})` : '';
  return `${places[0]!.detail}${more}`;
}

/** The parts that matter at `level` and are not the same on both sides, by what that means. */
export function differingParts(
  a: FingerprintHashes,
  b: FingerprintHashes,
  level: Level,
): Record<PartRule['effect'], PartName[]> {
  const names = (Object.keys(PART_RULES) as PartName[]).filter(
    (name) => a[name] !== b[name] && isAtLeast(level, ruleOf(name).downTo),
  );
  return {
    differ: names.filter((name) => ruleOf(name).effect === 'differ'),
    warn: names.filter((name) => ruleOf(name).effect === 'warn'),
  };
}

/** The strictest level at which the digests (`match`) and the fingerprints both agree. */
export function matchWithFingerprints(
  match: Level | 'none',
  a: FingerprintHashes,
  b: FingerprintHashes,
): Level | 'none' {
  return (
    LEVELS.find((level) => isAtLeast(match, level) && differingParts(a, b, level).differ.length === 0) ??
    'none'
  );
}

const disagreement = ({ places }: Part): string => `runtimes disagree: ${describePlaces(places)}`;

/** One warning for each part, for an image whose digest is printed or stored. */
export function fingerprintWarnings(fingerprint: Fingerprint): string[] {
  return partsOf(fingerprint)
    .filter(([name]) => !ruleOf(name).ordinary)
    .map(([, part]) => disagreement(part));
}

/** Of those warnings, the ones about how the image is loaded. */
export function loadingWarnings(fingerprint: Fingerprint): string[] {
  return fingerprintWarnings(
    Object.fromEntries(partsOf(fingerprint).filter(([name]) => ruleOf(name).effect === 'warn')),
  );
}

/** What is known of the image that a bare digest, or a lock without a fingerprint, was made from. */
export interface BareReference {
  /** The level that is checked, and the strictest one at which the digests agree. */
  level: Level;
  match: Level | 'none';
  /** Whether a layer, counted from 1, has the recorded diff ID. */
  isRecordedLayer?: (layer: number) => boolean;
}

/** One warning for each part that the reference may not have had. */
export function uncheckedParts(
  fingerprint: Fingerprint,
  { level, match, isRecordedLayer }: BareReference,
): string[] {
  return partsOf(fingerprint).flatMap(([name, part]) => {
    const { downTo, coveredBy, ordinary } = ruleOf(name);
    if (ordinary || !isAtLeast(level, downTo) || (coveredBy && isAtLeast(match, coveredBy))) return [];
    const isRecorded = ({ layer }: Place): boolean =>
      coveredBy === 'layers' && Boolean(isRecordedLayer?.(layer!));
    const places = part.places.filter((place) => !isRecorded(place));
    return places.length > 0 ? disagreement({ ...part, places }) : [];
  });
}

export const BARE_DIGEST_HINT =
  'A digest alone does not cover such places. Use `dsc compare` with the other image, or `dsc record` and then `dsc verify`.';

/** For `--strict`: a check that passed only with these warnings is an error. */
export function refuseUnproven(warnings: readonly string[], hint: string): void {
  if (warnings.length === 0) return;
  throw new DscError('strict', `--strict does not accept this: ${[...new Set(warnings)].join('; ')}`, hint);
}
