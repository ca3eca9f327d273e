import type { Comparison } from '../../jobs/compare/types.js';
import { outline, verdict, type CompareReportOptions } from './outline.js';
import { compareText, groupText } from './text.js';
import { junitReport, type TestCase } from '../junit.js';
import { textStyle } from '../style.js';

const MAX_LINES = 50;

/** One case for the level, under a name that stays from run to run, and a failing one for each cause. */
export function compareJunit(
  result: Comparison,
  options: CompareReportOptions = {},
  suite = 'dsc compare',
): string {
  const style = textStyle(false);
  const text = [
    compareText(result, style),
    ...result.warnings.map((warning) => `warning: ${warning}\n`),
  ].join('');
  const level: TestCase = {
    name: `same at level ${result.level}`,
    ...(result.holds ? { output: text } : { failure: { message: verdict(result).join(' '), detail: text } }),
  };
  const causes = outline(result, () => (options.all ? Infinity : MAX_LINES)).map((group) => ({
    name: group.cause,
    failure: { message: `${group.title} (${group.count})`, detail: groupText(group, style, options.all) },
  }));
  return junitReport(suite, [level, ...causes]);
}
