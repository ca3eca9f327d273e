import { byteSize, count } from '../../base/words.js';
import type { NormalizedImage, NormalizeResult } from '../../jobs/normalize/index.js';
import { plain } from '../escape.js';
import type { Style } from '../style.js';

function imageLines(image: NormalizedImage, style: Style): string[] {
  const kept = image.baseLayers > 0 ? `, ${image.baseLayers} of them from the base image` : '';
  return [
    '',
    `${style.bold(plain(image.names.join(', ') || 'unnamed'))}  ${plain(image.platform)}, ${count(image.layers, 'layer')}${kept}`,
    `  image ID  ${image.id}`,
    `  manifest  ${image.manifestDigest}`,
    `  content   ${image.content} ${style.good('(unchanged)')}`,
  ];
}

export function normalizeText(
  { output, digest, size, epoch, images, dropped }: NormalizeResult,
  style: Style,
): string {
  const time = new Date(epoch * 1000).toISOString().replace('.000', '');
  const lines = [
    `Wrote ${plain(output)} (${byteSize(size)}), dated ${time}`,
    `  file      ${digest}`,
    ...images.flatMap((image) => imageLines(image, style)),
  ];
  if (dropped.length > 0)
    lines.push('', style.warn('Dropped, because they refer to the digests of the input:'));
  for (const { kind, digest } of dropped) lines.push(`  ${kind} ${digest}`);
  return `${lines.join('\n')}\n`;
}
