// A shortened report leaves out files, but it must still name every step that needs a fix.
import { count, shorten } from '../../base/words.js';
import { append } from '../../jobs/compare/lists.js';
import type { Comparison, Difference } from '../../jobs/compare/types.js';
import { whereOf, type Group, type SideNote } from './outline.js';

const MAX_WHERE = 160;

/** What a report shows of one cause. */
export type Shown = Pick<Group, 'cause' | 'fixes'> & { lines: { where: string }[] };

/** `2-5, 9`. */
function numberRanges(numbers: number[]): string {
  const ranges: number[][] = [];
  for (const number of [...new Set(numbers)].sort((a, b) => a - b)) {
    if (ranges.at(-1)?.at(-1) === number - 1) ranges.at(-1)![1] = number;
    else ranges.push([number]);
  }
  return ranges.map((range) => range.join('-')).join(', ');
}

/** Layers whose step is not known have only a number, so they share one line. */
function byStep(result: Comparison, differences: Difference[]): Map<string, Difference[]> {
  const steps = new Map<string, Difference[]>();
  for (const one of differences) append(steps, (one.step ?? one.source) ? whereOf(result, one) : '', one);
  const unnamed = steps.get('');
  if (unnamed && steps.delete('')) {
    const numbers = numberRanges(unnamed.map(({ layer }) => (layer!.b ?? layer!.a)!));
    steps.set(`${/^\d+$/.test(numbers) ? 'layer' : 'layers'} ${numbers}`, unnamed);
  }
  return steps;
}

export function unlistedStepsNote(result: Comparison, shown: Shown[]): SideNote[] {
  const listed = new Set(shown.flatMap(({ cause, lines }) => lines.map(({ where }) => `${cause} ${where}`)));
  const printedFixes = new Set(shown.flatMap(({ fixes }) => fixes));
  const unlisted = result.differences.filter(
    (one) => one.layer && !listed.has(`${one.cause} ${whereOf(result, one)}`),
  );
  const items = [...byStep(result, unlisted)].map(([where, own]) => {
    const byCause = new Map<string, Difference[]>();
    for (const one of own) append(byCause, one.cause, one);
    const causes = [...byCause].map(([cause, all]) => `[${cause}] ${count(all.length, 'difference')}`);
    const fixes = [...byCause.values()].map(([first]) => first!.fix).filter((fix) => !printedFixes.has(fix));
    for (const fix of fixes) printedFixes.add(fix);
    return {
      text: `${shorten(where, MAX_WHERE)}  ${causes.join(', ')}`,
      fix: [...new Set(fixes)].join('\n'),
    };
  });
  return items.length > 0 ? [{ title: 'More steps that need a fix (--all lists their files)', items }] : [];
}
