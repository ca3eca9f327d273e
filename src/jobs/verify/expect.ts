import { BARE_DIGEST_HINT, uncheckedParts } from '../../image/fingerprint/check.js';
import { levelOf } from '../../image/tree/digests.js';
import { LEVELS } from '../../image/tree/levels.js';
import { viewFor } from '../../image/noise-free/views.js';
import type { ImageContent } from '../../image/result.js';
import { notADigest } from '../digest/checksum-file.js';
import type { Check } from './combine.js';
import type { Expectation } from './result.js';

/** Takes a digest as tools print it: also `name@sha256:...`, and an image ID without its `sha256:`. */
export function parseExpectation(text: string): string {
  const digest = text
    .trim()
    .toLowerCase()
    .replace(/^.*@/, '')
    .replace(/^(?=[0-9a-f]{64}$)/, 'sha256:');
  if (!levelOf(digest) && !/^sha512:[0-9a-f]{128}$/.test(digest)) throw notADigest(text);
  return digest;
}

function expectationOf(image: ImageContent, digest: string): Expectation {
  if (image.manifestDigests.includes(digest)) return { digest, level: 'manifest', matches: true };
  const level = levelOf(digest);
  return {
    digest,
    level: level ?? 'manifest',
    matches: level !== undefined && viewFor(image, digest).digests[level] === digest,
  };
}

/**
 * Every image must match one digest, and every digest must match some image. So the digest of one platform
 * is not enough for a multi-platform image.
 */
export function checkExpected(
  image: ImageContent,
  all: ImageContent[],
  digests: string[],
): Check | undefined {
  if (digests.length === 0) return undefined;
  const own = digests.map((digest) => expectationOf(image, digest));
  const isForAnotherImage = ({ digest, matches }: Expectation): boolean =>
    !matches && all.some((other) => expectationOf(other, digest).matches);
  const expected = own.some(({ matches }) => matches) ? own.filter((one) => !isForAnotherImage(one)) : own;
  const verdict = expected.every(({ matches }) => matches) ? 'reproduced' : 'not-reproduced';
  const warnings = verdict === 'reproduced' ? unprovenBy(expected, image) : [];
  return { verdict, fields: { expected }, unproven: { warnings, hint: BARE_DIGEST_HINT } };
}

/** A digest has no fingerprint. That of a manifest needs none, since it covers the layers and the config as stored. */
function unprovenBy(expected: Expectation[], image: ImageContent): string[] {
  const level = LEVELS.find((one) => expected.some((expectation) => expectation.level === one));
  if (!level || expected.some((one) => one.level === 'manifest')) return [];
  const { digest } = expected.find((one) => one.level === level)!;
  return uncheckedParts(viewFor(image, digest).fingerprint, { level, match: level });
}
