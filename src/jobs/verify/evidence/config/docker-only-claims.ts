// HEALTHCHECK and SHELL. The OCI format has no fields for them, so buildah and converters may drop them.
import { arrayOr, objectOr, stringOr, type JsonObject } from '../../../../base/json.js';
import { flagValues } from '../../../../source/dockerfile/instruction.js';
import type { Instruction } from '../../../../source/dockerfile/syntax.js';
import type { Build } from '../build.js';
import type { OwnStep } from '../chain.js';
import type { Claim } from './types.js';

const SECOND = 1e9;
const UNITS: Record<string, number> = {
  ns: 1,
  us: 1e3,
  µs: 1e3,
  μs: 1e3,
  ms: 1e6,
  s: SECOND,
  m: 60 * SECOND,
  h: 3600 * SECOND,
};

/** Each flag's field, and the value that a runtime uses where that is 0. */
const HEALTH_FLAGS: [flag: string, field: string, fallback: number][] = [
  ['interval', 'Interval', 30 * SECOND],
  ['timeout', 'Timeout', 30 * SECOND],
  ['start-period', 'StartPeriod', 0],
  ['start-interval', 'StartInterval', 5 * SECOND],
  ['retries', 'Retries', 3],
];

/** A count, or a duration such as `1m30s` in nanoseconds. */
function amountOf(text: string): number {
  const parts = [...text.matchAll(/([\d.]+)([^\d.]*)/g)];
  return Math.round(parts.reduce((sum, [, number, unit]) => sum + Number(number) * (UNITS[unit!] ?? 1), 0));
}

/** The flags that differ from the defaults, then the test, in one spelling for the image and the Dockerfile. */
function healthText(test: string[], valueOf: (flag: string, field: string) => number): string {
  const flags = HEALTH_FLAGS.flatMap(([flag, field, fallback]) => {
    const value = valueOf(flag, field) || fallback;
    return value === fallback ? [] : `--${flag}=${flag === 'retries' ? value : `${value / SECOND}s`}`;
  });
  const [kind = '', ...words] = test;
  if (kind === 'NONE') return kind;
  return [
    ...flags,
    'CMD',
    kind === 'CMD' ? JSON.stringify(words) : words.join(' ').replace(/\s+/g, ' ').trim(),
  ].join(' ');
}

function wantedHealth(instruction: Instruction, omitted: string | undefined): string {
  const [kind = '', ...words] = instruction.words;
  const test = [kind === 'CMD' && instruction.form === 'shell' ? 'CMD-SHELL' : kind, ...words];
  return healthText(test, (flag) =>
    flag === omitted ? 0 : amountOf(flagValues(instruction, flag)[0] ?? ''),
  );
}

const stringsOf = (list: JsonObject[string] | undefined): string[] =>
  arrayOr(list).map((word) => stringOr(word) ?? '');

function whyDropped({ history }: Build, { step }: OwnStep, found: string | undefined): string | undefined {
  const { keyword, trailer } = step.instruction;
  if (trailer !== '') return 'builders store this command differently';
  const wasBuilt = !history.complete || history.entries.some((entry) => entry.keyword === keyword);
  return found === undefined && wasBuilt ? `the OCI format has no field for ${keyword}` : undefined;
}

export function healthClaim(build: Build, own: OwnStep): Claim {
  const check = objectOr(build.settings.Healthcheck);
  const test = stringsOf(check.Test);
  const found = test.length > 0 ? healthText(test, (_, field) => Number(check[field]) || 0) : undefined;
  const wanted = wantedHealth(own.step.instruction, undefined);
  // Tools from before Docker 25 drop the start interval when they write a config.
  const matches =
    found === wanted ||
    (!build.history.byBuildKit && found === wantedHealth(own.step.instruction, 'start-interval'));
  return { own, found, wanted, matches, doubt: () => whyDropped(build, own, found) };
}

export function shellClaim(build: Build, own: OwnStep): Claim {
  const shell = stringsOf(build.settings.Shell);
  const found = shell.length > 0 ? JSON.stringify(shell) : undefined;
  const wanted = JSON.stringify(own.step.instruction.words);
  return { own, found, wanted, matches: found === wanted, doubt: () => whyDropped(build, own, found) };
}
