import { count, shorten } from '../base/words.js';
import type { CauseCount, Comparison } from '../compare/types.js';
import {
  nextText,
  outline,
  shortenMiddle,
  verdict,
  type CompareReportOptions,
  type Group,
} from './compare-outline.js';
import { plain, plainLines } from './escape.js';
import { exclusionText } from './exclusions.js';
import type { Style } from './style.js';

const MOST_CAUSES = 10;
const MOST_PLATFORMS = 8;
const WIDTH = { subject: 120, detail: 240, where: 108 };

/** Lines for one cause: more for what needs a person's look, and more where there are few causes. */
function roomFor({ cause }: CauseCount, causes: number): number {
  if (cause === 'unexplained' || cause === 'package-drift') return causes > 3 ? 8 : 15;
  return causes > 3 ? 4 : 6;
}

function fixLines(fix: string, style: Style): string[] {
  return fix.split('\n').map((line, at) => `  ${at === 0 ? style.good('fix') : '   '}  ${plain(line)}`);
}

function patchText(patch: string, style: Style): string {
  const paint = (line: string): string => {
    if (line.startsWith('@@') || line.startsWith('\\')) return style.dim(line);
    return line.startsWith('+') ? style.good(line) : line.startsWith('-') ? style.bad(line) : line;
  };
  return plainLines(patch.replace(/\n$/, '')).split('\n').map(paint).join('\n');
}

export function groupText(group: Group, style: Style, all = false): string {
  const { cause, certainty, title, lines, more, fixes } = group;
  const paint = { unexplained: style.bad, likely: style.warn, proved: style.good }[certainty];
  const tag = cause === 'unexplained' ? '' : style.dim(` [${cause}]`);
  const out = [`${paint(certainty)}: ${style.bold(title)}${tag}`];
  let where = '';
  for (const line of lines) {
    if (line.where !== where)
      out.push(style.dim(`  ${plain(all ? line.where : shorten(line.where, WIDTH.where)) || 'config'}`));
    where = line.where;
    const subject = all ? line.subject : shortenMiddle(line.subject, WIDTH.subject);
    const detail = all ? line.detail : shorten(line.detail, WIDTH.detail);
    const gap = cause === 'package-drift' && !subject.startsWith(' ') ? ' ' : '  ';
    // The dash keeps foreign text from the start of a line, where a CI runner would read commands.
    out.push(`  ${where ? '  ' : ''}- ${[subject, detail].filter(Boolean).map(plain).join(gap)}`);
    if (line.patch) out.push(patchText(line.patch, style));
  }
  if (more > 0)
    out.push(style.dim(`  ${where ? '  ' : ''}and ${count(more, 'more', 'more')}; --all lists them`));
  return [...out, ...fixes.flatMap((fix) => fixLines(fix, style))].join('\n');
}

function headLines(result: Comparison, style: Style, all: boolean): string[] {
  const [word, rest] = verdict(result);
  const { a, b, images } = result;
  const excluded = exclusionText(result);
  const platforms = images
    .slice(0, all ? Infinity : MOST_PLATFORMS)
    .map(({ platform, match }) => `${plain(shorten(platform, 40))} ${match}`);
  return [
    `${style.bold((result.holds ? style.good : style.bad)(word))} ${rest}`,
    style.dim(`  A  ${plain(a.label)} (${a.format})`),
    style.dim(`  B  ${plain(b.label)} (${b.format})`),
    ...(images.length > 1
      ? [`  By image: ${platforms.join(', ')}${platforms.length < images.length ? ', ...' : ''}`]
      : []),
    ...(excluded ? [`  Left out: ${plain(excluded)}`] : []),
  ];
}

export function compareText(
  result: Comparison,
  style: Style,
  { all = false, patch = true }: CompareReportOptions & { patch?: boolean } = {},
): string {
  const differences = result.differences.map((one) =>
    one.patch && !patch ? { ...one, patch: undefined } : one,
  );
  const groups = outline({ ...result, differences }, (cause) =>
    all ? Infinity : roomFor(cause, result.causes.length),
  );
  const shown = groups.filter(({ lines }, at) => all || at < MOST_CAUSES || lines.some(({ patch }) => patch));
  const rest = groups
    .filter((group) => !shown.includes(group))
    .map((group) => `${group.cause} (${group.count})`);
  const blocks = [
    headLines(result, style, all).join('\n'),
    ...shown.map((group) => groupText(group, style, all)),
    rest.length > 0 && `More causes, which --all lists: ${rest.join(', ')}`,
    result.next && [nextText(result.next), ...fixLines(result.next.fix, style)].join('\n'),
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
