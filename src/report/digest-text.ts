import type { Level } from '../content/levels.js';
import { formatLine } from '../digest/checksum-file.js';
import type { DigestCheckResult, DigestResult } from '../digest/index.js';
import { plain } from './escape.js';
import type { Style } from './style.js';

/** The platform is stated only where an input holds several images. */
export function digestText({ images }: DigestResult, levels: readonly Level[]): string {
  const several = (input: string): boolean => images.filter((image) => image.input === input).length > 1;
  return images
    .flatMap(({ input, platform, digests }) =>
      levels.map((level) => formatLine(digests[level]!, input, several(input) ? platform : undefined)),
    )
    .join('');
}

export function digestCheckText({ checks }: DigestCheckResult, style: Style): string {
  const lines = checks.map(({ input, platform, ok, expected, actual }) => {
    const name = plain(platform ? `${input} [${platform}]` : input);
    if (ok) return `${name}: ${style.good('OK')}\n`;
    const found =
      actual.length > 0
        ? actual.map((digest) => `  found     ${digest}\n`).join('')
        : '  found     no image for this platform\n';
    return `${name}: ${style.bad('FAILED')}\n  expected  ${expected ?? 'no such image'}\n${found}`;
  });
  return lines.join('');
}
