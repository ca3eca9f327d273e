// The reports of `dsc rebuild`: compare's reports, plus how each image was built and what was recorded.
import type { Comparison } from '../../jobs/compare/types.js';
import type { Rebuild } from '../../jobs/rebuild/types.js';
import { compareJunit } from '../compare/junit.js';
import { sectionsMarkdown, sectionsText, sheetMarkdown, sheetText } from '../facts.js';
import { junitReport } from '../junit.js';
import { recordSheet } from '../record/sheet.js';
import { textStyle, type Style } from '../style.js';
import { rebuildSections } from './facts.js';

const TODAY_ONLY =
  'Two builds in a row cannot show what changes over days, such as image tags and package versions. Run `dsc audit` to find those.';

const VARIED = { umask: 'another umask', cpus: 'one CPU', hostname: 'another host name' };

export function wasRefused({ recording }: Pick<Rebuild, 'recording'>): boolean {
  return recording?.outcome === 'refused' || recording?.outcome === 'stale';
}

/** The comparison, with each build described by how it was made and not by how it was saved. */
export function withBuildDetails(result: Rebuild): Comparison {
  const { a, b, builder, builds, vary } = result;
  const changes = [
    ...(builds === 2 || vary.includes('umask') ? ['another path and other file times'] : []),
    ...vary.map((one) => VARIED[one]),
  ];
  const format = [builder, ...changes].join(', ');
  return { ...result, a: builds === 2 ? { ...a, format: builder } : a, b: { ...b, format } };
}

export function rebuildText(result: Rebuild, comparison: string, style: Style): string {
  const { holds, builds, recording } = result;
  const note = holds && builds === 2 && `${style.dim(TODAY_ONLY)}\n`;
  return [
    comparison + sectionsText(rebuildSections(result), style),
    note,
    recording && sheetText(recordSheet(recording), style),
  ]
    .filter(Boolean)
    .join('\n');
}

export function rebuildMarkdown(result: Rebuild, comparison: string): string {
  const { holds, builds, recording } = result;
  const note = holds && builds === 2 && `${TODAY_ONLY}\n`;
  return [
    comparison + sectionsMarkdown(rebuildSections(result)),
    note,
    recording && sheetMarkdown(recordSheet(recording)),
  ]
    .filter(Boolean)
    .join('\n');
}

/** A refused record fails the run, so it has to fail the report too. */
export function rebuildJunit(result: Rebuild, all?: boolean): string {
  if (!wasRefused(result)) return compareJunit(withBuildDetails(result), { all }, 'dsc rebuild');
  const detail = sheetText(recordSheet(result.recording!), textStyle(false));
  return junitReport('dsc rebuild', [
    { name: `same at level ${result.level}` },
    { name: 'recorded in the lock', failure: { message: detail.split('\n', 1)[0]!, detail } },
  ]);
}
