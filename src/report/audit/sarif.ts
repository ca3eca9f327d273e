// SARIF 2.1.0, which code review tools show on the Dockerfile's lines.
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { RULE_TITLES } from '../../jobs/audit/rules.js';
import type { Audit, Finding } from '../../jobs/audit/types.js';
import { VERSION } from '../../base/version.js';
import { count, shorten } from '../../base/words.js';
import { fixOf, groupsOf, sentenceOf, subjectOf, whereOf, type Group } from './outline.js';
import { jsonText, plain } from '../escape.js';

const SCHEMA = 'https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json';
const LEVELS = { error: 'error', warning: 'warning', info: 'note' };
const MOST_LINES = 10;

/** From the working directory, which in a pipeline is the root of the repository. */
function uriOf(path: string): string {
  const way = relative('.', resolve(path));
  const outside = way.split(sep)[0] === '..' || isAbsolute(way);
  return outside
    ? pathToFileURL(path).href
    : Buffer.from(way).toString().split(sep).map(encodeURIComponent).join('/');
}

/** In a message, brackets would make a link and braces a placeholder. */
const messageText = (lines: string[]): string =>
  lines
    .map((line) =>
      plain(line)
        .replace(/[\\[\]]/g, '\\$&')
        .replace(/[{}]/g, '$&$&'),
    )
    .join('\n');

/** Viewers drop a result that is in no file, so one without a line goes on the first. */
function locationOf({ dockerfile, input }: Audit, finding: Finding): object {
  const { line = 1, endLine = line } = finding;
  const name = subjectOf(finding);
  return {
    physicalLocation: {
      artifactLocation: { uri: uriOf(dockerfile ?? input!) },
      region: { startLine: line, endLine },
    },
    ...(name && { logicalLocations: [{ fullyQualifiedName: plain(name), kind: 'resource' }] }),
  };
}

/** A region of whole lines ends before its last line end, so the new text does too. */
function fixesOf({ dockerfile, edits = [] }: Audit, { rule, line }: Finding): object[] {
  const { changes } = edits.find((edit) => edit.rule === rule && edit.line === line) ?? {};
  if (!changes) return [];
  const replacements = changes.map(({ line: startLine, endLine, text }) => ({
    deletedRegion: { startLine, endLine },
    insertedContent: { text: text.replace(/\r?\n$/, '') },
  }));
  return [
    {
      description: { text: `Fix ${rule}. This edit was not built; dsc fix builds and checks its edits.` },
      artifactChanges: [{ artifactLocation: { uri: uriOf(dockerfile!) }, replacements }],
    },
  ];
}

function resultOf(audit: Audit, group: Group, ruleIds: string[]): object {
  const [first] = group;
  const more = group.length - MOST_LINES;
  const fixes = fixesOf(audit, first);
  const lines = [
    ...group.slice(0, MOST_LINES).map(sentenceOf),
    ...(more > 0 ? [`And ${count(more, 'more', 'more')}.`] : []),
    ...(first.image === undefined ? [] : [`In the image: ${shorten(whereOf(audit, group), 200)}`]),
    'Fix:',
    ...fixOf(group).split('\n'),
  ];
  return {
    ruleId: first.rule,
    ruleIndex: ruleIds.indexOf(first.rule),
    level: LEVELS[first.severity],
    message: { text: messageText(lines) },
    locations: [locationOf(audit, first)],
    ...(fixes.length > 0 && { fixes }),
  };
}

/** What came with the base image is left out, since no line of the repository can fix it. */
export function auditSarif(audit: Audit): string {
  const ruleIds = [...new Set(audit.findings.map(({ rule }) => rule))].sort();
  const rules = ruleIds.map((id) => ({
    id,
    shortDescription: { text: RULE_TITLES.get(id)! },
    help: {
      text: `To accept it, put "# dsc ignore=${id}" above the instruction, or give --ignore-rule ${id}.`,
    },
    properties: { tags: ['reproducibility'] },
  }));
  const notifications = audit.warnings.map((warning) => ({
    level: 'warning',
    message: { text: messageText([warning]) },
  }));
  const run = {
    tool: { driver: { name: 'dsc', version: VERSION, semanticVersion: VERSION, rules } },
    invocations: [{ executionSuccessful: true, toolExecutionNotifications: notifications }],
    results: groupsOf(audit.findings).map((group) => resultOf(audit, group, ruleIds)),
  };
  return jsonText({ $schema: SCHEMA, version: '2.1.0', runs: [run] });
}
