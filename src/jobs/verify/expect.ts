import { levelOf } from '../../image/tree/digests.js';
import type { ImageContent } from '../../image/result.js';
import { notADigest } from '../digest/checksum-file.js';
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

function hold(image: ImageContent, digest: string): Expectation {
  if (image.manifestDigests.includes(digest)) return { digest, level: 'manifest', matches: true };
  const level = levelOf(digest);
  return {
    digest,
    level: level ?? 'manifest',
    matches: level !== undefined && image.digests[level] === digest,
  };
}

/**
 * For each image, the expectations that concern it. Every image must match one, and every expectation
 * some image, so that one of a multi-platform image's digests does not vouch for the rest.
 */
export function holdExpectations(images: ImageContent[], digests: string[]): Expectation[][] {
  const all = images.map((image) => digests.map((digest) => hold(image, digest)));
  const met = new Set(all.flat().flatMap(({ digest, matches }) => (matches ? digest : [])));
  return all.map((own) =>
    own.some(({ matches }) => matches)
      ? own.filter(({ digest, matches }) => matches || !met.has(digest))
      : own,
  );
}
