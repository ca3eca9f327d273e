import type { Audit } from '../../jobs/audit/types.js';
import { shorten } from '../../base/words.js';
import { fails, groupsOf, sentenceOf, verdict, whereOf } from './outline.js';
import { auditText, groupText } from './text.js';
import { junitReport, type TestCase } from '../junit.js';
import { textStyle } from '../style.js';

/** One case for the verdict, under a name that stays from run to run, and one for each place to fix. */
export function auditJunit(result: Audit, all = false): string {
  const style = textStyle(false);
  const outcome = (failed: boolean, message: string, detail: string): Omit<TestCase, 'name'> =>
    failed ? { failure: { message, detail } } : { output: detail };
  const text = auditText(result, style) + result.warnings.map((warning) => `warning: ${warning}\n`).join('');
  const places = groupsOf(result.findings).map((group) => ({
    name: `${group[0].rule} at ${shorten(whereOf(result, group), 160)}`,
    ...outcome(fails(result, group[0]), sentenceOf(group[0]), groupText(result, group, style, all)),
  }));
  return junitReport('dsc audit', [
    { name: 'audit', ...outcome(!result.holds, verdict(result).join(': '), text) },
    ...places,
  ]);
}
