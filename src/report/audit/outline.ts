// The reports of an audit. This file has the text that all formats share. Nothing here is escaped.
import { SEVERITIES, type Audit, type AuditedImage, type Finding } from '../../jobs/audit/types.js';
import { count } from '../../base/words.js';
import { fixText } from '../../noise/fix-text.js';
import { mergeRemedies } from '../../noise/remedy.js';

/** The findings of one rule in one step, most severe first. Reports count a group as one finding. */
export type Group = [Finding, ...Finding[]];

export function groupsOf(findings: Finding[]): Group[] {
  const groups = new Map<string, Group>();
  for (const finding of findings) {
    const { rule, image, layer, line } = finding;
    // A builder's flag fixes the times of every layer at once.
    const place = rule === 'file-times' ? [] : [layer, line];
    const key = JSON.stringify([rule, image, place]);
    if (!groups.get(key)?.push(finding)) groups.set(key, [finding]);
  }
  return [...groups.values()];
}

const MOST_FIXES = 8;

/** One fix for a group. Unless `all` is set, it covers only the first few files that need one of their own. */
export function fixOf(group: Group, all = false): string {
  const distinct = [...new Map(group.map((finding) => [finding.fix, finding])).values()];
  const shown = all ? distinct : distinct.slice(0, MOST_FIXES);
  const remedies = shown.flatMap(({ remedy }) => remedy ?? []);
  const fixes =
    remedies.length === shown.length ? [fixText(mergeRemedies(remedies))] : shown.map(({ fix }) => fix);
  const more = distinct.length - shown.length;
  return [
    ...fixes,
    ...(more > 0 ? [`# And ${count(more, 'more', 'more')} like this; --all lists them.`] : []),
  ].join('\n');
}

export function fails({ failOn }: Audit, { severity }: Finding): boolean {
  return failOn !== 'never' && SEVERITIES.indexOf(severity) <= SEVERITIES.indexOf(failOn);
}

/** A path with its leading slash, a field, or nothing for a finding in the Dockerfile. */
export function subjectOf({ path, field = '' }: Finding): string {
  return path === undefined ? field : `/${path === '.' ? '' : path}`;
}

export const sentenceOf = (finding: Finding): string =>
  [subjectOf(finding), finding.message].filter(Boolean).join(': ');

/** `Dockerfile:3, layer 2: RUN make`. */
export function whereOf({ dockerfile, images }: Audit, [first, ...others]: Group): string {
  const spread = others.some(({ layer }) => layer !== first.layer);
  const { line, layer, step, field, madeBy } = spread ? ({} as Finding) : first;
  const place = [
    line && `${dockerfile}:${line}${madeBy ? ` (made at line ${madeBy.line})` : ''}`,
    images.length > 1 && first.image !== undefined && imageName(images[first.image]!, images),
    spread
      ? count(new Set([first, ...others].map((one) => one.layer)).size, 'layer')
      : layer
        ? `layer ${layer}`
        : field && 'config',
  ];
  const showsStep = step && (layer !== undefined || first.rule === 'config-date');
  return place.filter(Boolean).join(', ') + (showsStep ? `: ${step.replace(/\s+/g, ' ')}` : '');
}

/** What tells an image from the others of its input. */
function imageName(image: AuditedImage, all: AuditedImage[]): string {
  const alone = all.every((other) => other === image || other.platform !== image.platform);
  return alone ? image.platform : (image.names[0] ?? image.id.slice(0, 19));
}

/** `2 errors, 1 warning`. */
export function tally({ findings }: Audit): string {
  const groups = groupsOf(findings);
  const amounts = SEVERITIES.flatMap((severity) => {
    const amount = groups.filter(([first]) => first.severity === severity).length;
    return amount > 0 ? count(amount, severity === 'info' ? 'note' : severity) : [];
  });
  return amounts.join(', ') || 'no findings';
}

const MOST_PROGRAMS = 5;

/** Says how much of the Dockerfile the verdict does not cover. */
function commandsText({ commands }: Audit): string {
  if (!commands || commands.total === 0) return '';
  const { total, notUnderstood } = commands;
  const programs = [...new Set(notUnderstood.map(({ program }) => program))];
  const names = [
    ...programs.slice(0, MOST_PROGRAMS),
    ...(programs.length > MOST_PROGRAMS ? ['...'] : []),
  ].join(', ');
  const amount = `${notUnderstood.length} of ${count(total, 'command')} ${notUnderstood.length === 1 ? 'was' : 'were'}`;
  return ` ${amount} not understood${names && ` (${names})`}.`;
}

export function verdict(result: Audit): [word: string, rest: string] {
  const { holds, dockerfile, input, ignored, level, ignoreNoise } = result;
  const off = ignored > 0 ? ` (${ignored} turned off)` : '';
  const audited = [dockerfile, input].filter(Boolean).join(' and ');
  return [
    holds ? 'Passed' : 'Failed',
    `${tally(result)}${off} in ${audited}${input ? `, for level ${level}` : ''}${ignoreNoise ? ', ignoring noise' : ''}.${commandsText(result)}`,
  ];
}

export function epochLines({ images }: Audit): string[] {
  return images.flatMap((image) => {
    const { value, used } = image.sourceDateEpoch ?? {};
    if (value === undefined) return [];
    const which = images.length > 1 ? imageName(image, images) : 'The image';
    const date = new Date(value * 1000).toISOString().replace('.000', '');
    return `${which} ${used ? 'was built' : 'can be rebuilt from its creation time,'} with SOURCE_DATE_EPOCH=${value} (${date}).`;
  });
}

/** One line for all that came with the base. Undefined if nothing did. */
export function inheritedLine({ inherited }: Audit): string | undefined {
  if (inherited.length === 0) return undefined;
  const amounts = new Map<string, number>();
  for (const { rule } of inherited) amounts.set(rule, (amounts.get(rule) ?? 0) + 1);
  const rules = [...amounts].map(([rule, amount]) => `${rule} (${amount})`).join(', ');
  return `From the base image (these do not change while it is pinned): ${rules}.`;
}
