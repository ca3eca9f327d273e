// Checks the places where runtimes read an image differently, which its digests do not cover.
import {
  describePlaces,
  differingParts,
  fingerprintWarnings,
  loadingWarnings,
  refuseUnproven,
  uncheckedParts,
} from '../../image/fingerprint/check.js';
import { hashesOf, PART_RULES, type PartName } from '../../image/fingerprint/parts.js';
import type { ImageContent } from '../../image/result.js';
import { strictestMatch } from '../../image/tree/digests.js';
import type { Level } from '../../image/tree/levels.js';
import type { Check } from './combine.js';
import type { LockRecord } from './lock/lock.js';

const NO_FINGERPRINT =
  'The lock file has no fingerprint of such places. If you trust this image, add one: dsc record --update';

function describeChange(name: PartName, { fingerprint }: ImageContent, record: LockRecord): string {
  const own = fingerprint[name];
  if (!own) return `the recorded image has ${PART_RULES[name].title}, and this one does not`;
  const then = record.fingerprint![name] ? 'differs there' : 'does not have that';
  return `${describePlaces(own.places)}. The recorded image ${then}`;
}

function changes(image: ImageContent, record: LockRecord, level: Level, effect: 'differ' | 'warn'): string[] {
  if (!record.fingerprint) return [];
  const names = differingParts(hashesOf(image.fingerprint), record.fingerprint, level)[effect];
  return names.map((name) => describeChange(name, image, record));
}

/** Why the image is not the recorded one in some runtime. Empty if the record has no fingerprint. */
export const runtimeDifferences = (image: ImageContent, record: LockRecord, level: Level): string[] =>
  changes(image, record, level, 'differ');

export const matchesRecord = (image: ImageContent, record: LockRecord, level: Level): boolean =>
  image.digests[level] === record.digests[level] && runtimeDifferences(image, record, level).length === 0;

/** For an image that matches its record. */
export function unprovenByRecord(image: ImageContent, record: LockRecord, level: Level): Check['unproven'] {
  if (record.fingerprint) {
    const warnings = changes(image, record, level, 'warn').map((text) => `runtimes disagree: ${text}`);
    return {
      warnings,
      hint: 'Save the image as the recorded one was saved, or accept it: dsc record --update',
    };
  }
  const warnings = uncheckedParts(image.fingerprint, {
    level,
    match: strictestMatch(image.digests, record.digests),
    isRecordedLayer: (layer) => image.layers[layer - 1]!.diffId === record.layers[layer - 1]?.diffId,
  });
  return { warnings, hint: NO_FINGERPRINT };
}

/** For an image that is checked against no digest at all. */
export function checkRuntimesAlone({ fingerprint }: ImageContent): Check {
  const hint = 'Save the image again with a current tool, or leave out --strict.';
  return {
    warnings: fingerprintWarnings(fingerprint),
    unproven: { warnings: loadingWarnings(fingerprint), hint },
  };
}

/** For `--strict`, once every check has passed. */
export function refuseUnprovenChecks(checks: (Check | undefined)[]): void {
  for (const { warnings, hint } of checks.flatMap((check) => check?.unproven ?? []))
    refuseUnproven(warnings, hint);
}
