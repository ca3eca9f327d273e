import type { Audit } from '../../jobs/audit/types.js';
import { count, shorten } from '../../base/words.js';
import {
  epochLines,
  fixOf,
  groupsOf,
  inheritedLine,
  subjectOf,
  verdict,
  whereOf,
  type Group,
} from './outline.js';
import { shortenMiddle } from '../compare/outline.js';
import { plain } from '../escape.js';
import { exclusionText } from '../exclusions.js';
import { fixLines } from '../fix-lines.js';
import type { Style } from '../style.js';

const MOST_LINES = 4;
const MOST_GROUPS = 50;

export function groupText(result: Audit, group: Group, style: Style, all: boolean, withFix = true): string {
  const [{ rule, severity }] = group;
  const paint = { error: style.bad, warning: style.warn, info: style.dim }[severity];
  const where = whereOf(result, group);
  const listed = all ? group : group.slice(0, MOST_LINES);
  // The dash keeps foreign text from the start of a line, where a CI runner would read commands.
  const lines = listed.map((finding, at) => {
    const subject = all ? subjectOf(finding) : shortenMiddle(subjectOf(finding), 120);
    const repeats = subject && at > 0 && finding.message === listed[at - 1]!.message;
    return `  - ${[subject, !repeats && finding.message].flatMap((text) => (text ? plain(text) : [])).join('  ')}`;
  });
  const more = group.length - listed.length;
  return [
    `${paint(severity)}: ${style.bold(plain(all ? where : shorten(where, 100)))} ${style.dim(`[${rule}]`)}`,
    ...lines,
    ...(more > 0 ? [style.dim(`  and ${count(more, 'more', 'more')}; --all lists them`)] : []),
    ...(withFix ? fixLines(fixOf(group, all), style) : []),
  ].join('\n');
}

export function auditText(result: Audit, style: Style, all = false): string {
  const [word, rest] = verdict(result);
  const groups = groupsOf(result.findings);
  const shown = all ? groups : groups.slice(0, MOST_GROUPS);
  const [inherited, excluded] = [inheritedLine(result), exclusionText(result)];
  const blocks = [
    ...shown.map((group) => groupText(result, group, style, all)),
    shown.length < groups.length &&
      `And ${count(groups.length - shown.length, 'more place')}; --all lists them.`,
    inherited && (all ? inherited : `${inherited} --all lists them.`),
    ...(all ? groupsOf(result.inherited) : []).map((group) => groupText(result, group, style, all, false)),
    [
      ...epochLines(result).map(plain),
      ...(excluded ? [`Left out: ${plain(excluded)}`] : []),
      `${style.bold((result.holds ? style.good : style.bad)(word))}: ${plain(rest)}`,
    ].join('\n'),
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
