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
import { exclusionText } from '../exclusions.js';
import { mdBlock, mdCode, mdText } from '../markdown.js';

// A comment on a pull request can have at most 65,536 characters.
const MOST_CHARACTERS = 60_000;
const MOST_LINES = 8;

function groupBlock(result: Audit, group: Group, all: boolean): string {
  const [{ rule, severity }] = group;
  const listed = all ? group : group.slice(0, MOST_LINES);
  const items = listed.map((finding) => {
    const subject = subjectOf(finding);
    return `- ${subject && `${mdCode(all ? subject : shortenMiddle(subject, 160))}: `}${mdText(finding.message)}`;
  });
  const more = group.length - listed.length;
  if (more > 0) items.push(`- and ${count(more, 'more', 'more')}; \`--all\` lists them`);
  const where = mdCode(shorten(whereOf(result, group), all ? Infinity : 160));
  return [
    `### ${severity}: ${mdCode(rule)}`,
    where,
    items.join('\n'),
    mdBlock(fixOf(group, all), 'dockerfile'),
  ].join('\n\n');
}

export function auditMarkdown(result: Audit, all = false): string {
  const [word, rest] = verdict(result);
  const [inherited, excluded] = [inheritedLine(result), exclusionText(result)];
  const blocks = [
    `## Audit ${word.toLowerCase()}`,
    mdText(rest.replace(/^no/, 'No')),
    ...epochLines(result).map(mdText),
    ...(inherited ? [mdText(inherited)] : []),
    ...(excluded ? [`Left out: ${mdCode(excluded)}`] : []),
    ...result.warnings
      .slice(0, all ? Infinity : 10)
      .map((warning) => `> Warning: ${mdText(shorten(warning, 500))}`),
    ...groupsOf(result.findings).map((group) => groupBlock(result, group, all)),
  ];
  let size = 0;
  const fitting = blocks.filter((block) => all || (size += block.length + 2) <= MOST_CHARACTERS);
  if (fitting.length < blocks.length) fitting.push('The report is cut here; `--all` prints all of it.');
  return `${fitting.join('\n\n')}\n`;
}
