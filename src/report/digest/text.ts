// The text that `dsc digest` and `dsc digest --check` print.
import { ignoresNoise } from '../../image/tree/digests.js';
import type { Level } from '../../image/tree/levels.js';
import { formatLine, type Which } from '../../jobs/digest/checksum-file.js';
import type { DigestCheckResult, DigestResult, ImageDigests } from '../../jobs/digest/index.js';
import { plain } from '../escape.js';
import type { Style } from '../style.js';

/** No more than tells an image from the others of its input. */
function which({ input, platform, names }: ImageDigests, images: ImageDigests[]): Which {
  const all = images.filter((image) => image.input === input);
  if (all.length === 1) return {};
  return all.filter((image) => image.platform === platform).length === 1
    ? { platform }
    : { platform, name: names[0] };
}

export function digestText({ images }: DigestResult, levels: readonly Level[]): string {
  return images
    .flatMap((image) => {
      const label = which(image, images);
      return levels.map((level) => formatLine(image.digests[level]!, image.input, label));
    })
    .join('');
}

export function digestCheckText({ checks }: DigestCheckResult, style: Style): string {
  const lines = checks.map(({ input, platform, name, ok, expected, actual }) => {
    const image = plain(platform ? `${input} [${platform}${name ? ` ${name}` : ''}]` : input);
    if (ok) return `${image}: ${style.good('OK')}${ignoresNoise(expected!) ? ', ignoring noise' : ''}\n`;
    const found =
      actual.length > 0
        ? actual.map((digest) => `  found     ${digest}\n`).join('')
        : '  found     no such image\n';
    return `${image}: ${style.bad('FAILED')}\n  expected  ${expected ?? 'no such image'}\n${found}`;
  });
  return lines.join('');
}
