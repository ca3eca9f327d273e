// The report of `dsc normalize`.
import { byteSize, count } from '../../base/words.js';
import type { NormalizedImage, NormalizeResult, StrippedFiles } from '../../jobs/normalize/index.js';
import { plain } from '../escape.js';
import type { Style } from '../style.js';

function causeLines(title: string, causes: StrippedFiles[], style: Style): string[] {
  const files = causes.reduce((sum, { paths }) => sum + paths.length, 0);
  const saved = causes.reduce((sum, { bytesSaved }) => sum + bytesSaved, 0);
  const change = saved === 0 ? '' : ` (${byteSize(Math.abs(saved))} ${saved > 0 ? 'less' : 'more'})`;
  const width = Math.max(0, ...causes.map(({ cause }) => cause.length));
  const lines = causes.map(({ cause, paths }) => {
    const more = paths.length > 1 ? style.dim(` and ${count(paths.length - 1, 'more', 'more')}`) : '';
    return `    ${cause.padEnd(width)}  ${plain(paths[0]!)}${more}`;
  });
  return files > 0 ? [`  ${title} ${count(files, 'file')}${change}:`, ...lines] : [];
}

function strippedLines({ stripped }: NormalizedImage, style: Style): string[] {
  if (!stripped) return [];
  const lines = [
    ...causeLines('Removed', stripped.removed, style),
    ...causeLines('Set the time stamps in', stripped.rewritten, style),
  ];
  const [kept] = stripped.kept;
  if (kept) {
    const files = count(stripped.kept.length, 'file');
    const example = `${plain(kept.path)}, because of ${plain(kept.checksumFile)}`;
    lines.push(`  Kept the time stamps in ${files} with a checksum or signature nearby, such as ${example}`);
  }
  return [`  no noise  ${stripped.content}`, '', ...(lines.length > 0 ? lines : ['  No noise was found.'])];
}

function imageLines(image: NormalizedImage, style: Style): string[] {
  const kept = image.baseLayers > 0 ? `, ${image.baseLayers} of them from the base image` : '';
  return [
    '',
    `${style.bold(plain(image.names.join(', ') || 'unnamed'))}  ${plain(image.platform)}, ${count(image.layers, 'layer')}${kept}`,
    `  image ID  ${image.id}`,
    `  manifest  ${image.manifestDigest}`,
    `  content   ${image.content}${image.stripped ? '' : ` ${style.good('(unchanged)')}`}`,
    ...strippedLines(image, style),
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
