// The reports of `dsc compare`. This is the one for a terminal; outline.ts has what all formats share.
import { count, shorten } from '../../base/words.js';
import { RULE_CAUSES } from '../../noise/causes.js';
import { append } from '../../jobs/compare/lists.js';
import type { CauseCount, Comparison, Difference } from '../../jobs/compare/types.js';
import {
  nextText,
  outline,
  shortenMiddle,
  verdict,
  whereOf,
  type CompareReportOptions,
  type Group,
  type SideNote,
} from './outline.js';
import { plain, plainLines } from '../escape.js';
import { exclusionText } from '../exclusions.js';
import { fixLines } from '../fix-lines.js';
import { sideNotes } from './side-notes.js';
import { unlistedStepsNote, type Shown } from './unlisted-steps.js';
import type { Style } from '../style.js';

const MAX_CAUSES = 8;
const MAX_FIXES_OF_A_CAUSE = 3;
const MAX_KNOWN_STEPS = 8;
const MAX_PATHS = 4;
const MAX_PLATFORMS = 8;
const WIDTH = { subject: 120, detail: 240, where: 108, paths: 95 };
const APPENDED = /^RUN \.\.\. && .*$/;

/** Lines for one cause: more for what needs a person's look, and more where there are few causes. */
function roomFor({ cause }: CauseCount, causes: number): number {
  if (cause === 'unexplained' || cause === 'package-drift') return causes > 3 ? 8 : 15;
  return causes > 3 ? 4 : 6;
}

function patchText(patch: string, style: Style): string {
  const paint = (line: string): string => {
    if (line.startsWith('@@') || line.startsWith('\\')) return style.dim(line);
    return line.startsWith('+') ? style.good(line) : line.startsWith('-') ? style.bad(line) : line;
  };
  return style.paste(plainLines(patch.replace(/\n$/, '')).split('\n').map(paint).join('\n'));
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

/** The fixes of one step, with those that extend its command joined into one. */
function joinFixes(fixes: string[]): string {
  const tails = fixes.filter((fix) => APPENDED.test(fix)).map((fix) => fix.slice('RUN ... '.length));
  const joined =
    tails.length > 1 ? [['RUN ...', ...tails].join(' \\\n  ')] : tails.map((tail) => `RUN ... ${tail}`);
  return [...joined, ...fixes.filter((fix) => !APPENDED.test(fix))].join('\n');
}

function pathList(differences: Difference[]): string {
  const paths = differences.slice(0, MAX_PATHS).map(({ path }) => shortenMiddle(`/${path}`, WIDTH.subject));
  let width = 0;
  const fitting = paths.filter((path, at) => (width += path.length) <= WIDTH.paths || at === 0);
  const more = differences.length - fitting.length;
  return fitting.join(', ') + (more > 0 ? ` and ${count(more, 'more', 'more')}` : '');
}

/** The causes that a path suggests, as one block: a line for each cause, and one fix for each step. */
function knownFiles(result: Comparison, style: Style): { text: string; shown: Shown[] } {
  const bySteps = new Map<string, Difference[]>();
  const layerOf = ({ layer }: Difference): number => layer?.b ?? layer?.a ?? 0;
  const known = result.differences.filter(({ cause }) => RULE_CAUSES.has(cause));
  for (const one of known.sort((a, b) => a.image - b.image || layerOf(a) - layerOf(b)))
    append(bySteps, whereOf(result, one), one);
  const out = [`${style.warn('likely')}: ${style.bold('Files that are known to change in every build')}`];
  const shown: Shown[] = [];
  for (const [where, differences] of [...bySteps].slice(0, MAX_KNOWN_STEPS)) {
    const byRule = new Map<string, Difference[]>();
    for (const one of differences) append(byRule, one.cause, one);
    // One cause can need several fixes, such as one for each home directory.
    const fixes = [...byRule.values()].flatMap((own) =>
      [...new Set(own.map(({ fix }) => fix))].slice(0, MAX_FIXES_OF_A_CAUSE),
    );
    shown.push(...[...byRule.keys()].map((cause) => ({ cause, fixes, lines: [{ where }] })));
    out.push(
      style.dim(`  ${plain(shorten(where, WIDTH.where))}`),
      ...[...byRule].map(([cause, own]) => `    - ${style.dim(`[${cause}]`)} ${plain(pathList(own))}`),
      ...fixLines(joinFixes([...new Set(fixes)]), style),
    );
  }
  return { text: out.join('\n'), shown };
}

function noteText({ title, items, flags }: SideNote, style: Style): string {
  return [
    style.bold(plain(title)),
    ...items.flatMap(({ text, fix }) => [`  - ${plain(text)}`, ...(fix ? fixLines(fix, style) : [])]),
    ...(flags ? [style.paste(`  ${plain(flags)}`)] : []),
  ].join('\n');
}

function headLines(result: Comparison, style: Style, all: boolean): string[] {
  const [word, rest] = verdict(result);
  const { a, b, images } = result;
  const excluded = exclusionText(result);
  const platforms = images
    .slice(0, all ? Infinity : MAX_PLATFORMS)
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
  const hasPatch = ({ lines }: Group): boolean => lines.some((line) => line.patch);
  const known = groups.filter(({ cause }) => RULE_CAUSES.has(cause));
  const folded = !all && known.length > 1 && !known.some(hasPatch) ? known : [];
  const apart = groups.filter((group) => !folded.includes(group));
  const shown = apart.filter((group, at) => all || at < MAX_CAUSES || hasPatch(group));
  const rest = apart
    .filter((group) => !shown.includes(group))
    .map((group) => `${group.cause} (${group.count})`);
  const block = folded.length > 0 ? knownFiles(result, style) : undefined;
  const textOf = (group: Group): string | false =>
    group === folded[0] ? block!.text : shown.includes(group) && groupText(group, style, all);
  const unlisted = all ? [] : unlistedStepsNote(result, [...shown, ...(block?.shown ?? [])]);
  const blocks = [
    headLines(result, style, all).join('\n'),
    ...groups.map(textOf),
    rest.length > 0 && `More causes, which --all lists: ${rest.join(', ')}`,
    result.next && [nextText(result.next), ...fixLines(result.next.fix, style)].join('\n'),
    ...[...unlisted, ...sideNotes(result, all)].map((note) => noteText(note, style)),
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
