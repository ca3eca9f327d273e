import { count, shorten } from '../../base/words.js';
import type { Comparison } from '../../jobs/compare/types.js';
import { holdsAt } from '../../image/tree/digests.js';
import { LEVELS } from '../../image/tree/levels.js';
import {
  nextText,
  outline,
  shortenMiddle,
  verdict,
  type CompareReportOptions,
  type Group,
  type SideNote,
} from './outline.js';
import { exclusionText } from '../exclusions.js';
import { sideNotes } from './side-notes.js';
import { unlistedStepsNote } from './unlisted-steps.js';
import { mdBlock, mdCode, mdTable, mdText } from '../markdown.js';

// A comment on a pull request is limited to 65,536 characters.
const MAX_CHARACTERS = 60_000;
const MAX_IMAGES = 20;

function groupBlocks({ cause, certainty, title, lines, more, fixes }: Group, all: boolean): string[] {
  const code = (text: string): string => text && mdCode(all ? text : shortenMiddle(text, 160));
  const rows = lines.map(({ subject, detail, where }) => [
    code(subject.trimStart()),
    mdText(all ? detail : shorten(detail, 240)),
    code(where),
  ]);
  return [
    `### ${mdText(title)}${cause === 'unexplained' ? '' : ` (${certainty}, ${mdCode(cause)})`}`,
    mdTable(['What', 'Difference', 'Where'], rows),
    ...(more > 0 ? [`And ${count(more, 'more', 'more')}; \`--all\` lists them.`] : []),
    mdBlock(fixes.join('\n'), 'dockerfile'),
  ];
}

function noteBlocks({ title, items, flags }: SideNote): string[] {
  const fixes = [...new Set(items.flatMap(({ fix }) => fix || []))];
  return [
    `### ${mdText(title)}`,
    items.map(({ text }) => `- ${mdText(text)}`).join('\n'),
    fixes.length > 0 ? mdBlock(fixes.join('\n'), 'dockerfile') : '',
    flags ? mdBlock(flags, 'sh') : '',
  ].filter(Boolean);
}

export function compareMarkdown(result: Comparison, { all = false }: CompareReportOptions = {}): string {
  const [word, rest] = verdict(result);
  const excluded = exclusionText(result);
  const ladder = result.images
    .slice(0, all ? Infinity : MAX_IMAGES)
    .map(({ platform, match }) => [
      mdCode(shorten(platform, 40)),
      ...LEVELS.map((level) => (holdsAt(match, level) ? 'same' : '**differs**')),
    ]);
  const groups = outline(result, ({ cause }) =>
    all ? Infinity : cause === 'unexplained' || cause === 'package-drift' ? 25 : 8,
  );
  const diffs = groups.flatMap(({ lines }) =>
    lines.flatMap(({ patch }) => (patch ? mdBlock(patch, 'diff') : [])),
  );
  const blocks = [
    `## ${word} at level ${result.holds ? result.match : result.level}`,
    `${mdCode(result.a.label)} (A) and ${mdCode(result.b.label)} (B): ${rest.slice(rest.indexOf(':') + 2)}`,
    mdTable(['Platform', ...LEVELS], ladder),
    ...(excluded ? [`Left out: ${mdCode(excluded)}`] : []),
    ...result.warnings
      .slice(0, all ? Infinity : 10)
      .map((warning) => `> Warning: ${mdText(shorten(warning, 500))}`),
    ...(result.next ? [mdText(nextText(result.next)), mdBlock(result.next.fix, 'dockerfile')] : []),
    ...groups.flatMap((group) => groupBlocks(group, all)),
    ...[...(all ? [] : unlistedStepsNote(result, groups)), ...sideNotes(result, all)].flatMap(noteBlocks),
    ...(diffs.length > 0 ? ['### Diffs', ...diffs] : []),
  ];
  let size = 0;
  const fitting = blocks.filter((block) => all || (size += block.length + 2) <= MAX_CHARACTERS);
  if (fitting.length < blocks.length) fitting.push('The report is shortened; `--all` gives all of it.');
  return `${fitting.join('\n\n')}\n`;
}
