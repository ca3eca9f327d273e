// The edits of the Dockerfile that fix findings, as `dsc fix --no-build` would make them.
import { DockerfileEditor, suggestChanges } from '../../source/edit/index.js';
import type { Plan } from '../../source/plan/types.js';
import type { Finding, SuggestedEdit } from './types.js';

/** A step can leave thousands of files, but they have few different fixes. */
const MOST_FIXES = 50;

export function editsFor(text: string, plan: Plan, findings: Finding[]): SuggestedEdit[] {
  const places = new Map<string, Map<string, Finding>>();
  for (const finding of findings) {
    const { rule, line, fix, remedy, severity } = finding;
    if (line === undefined || !remedy || severity === 'info') continue;
    const byFix = places.get(`${line} ${rule}`) ?? new Map<string, Finding>();
    if (byFix.size < MOST_FIXES && !byFix.has(fix)) byFix.set(fix, finding);
    places.set(`${line} ${rule}`, byFix);
  }
  const editor = new DockerfileEditor(text, plan);
  return [...places.values()].flatMap((byFix) => {
    const group = [...byFix.values()];
    const changes = suggestChanges(editor, group);
    return changes.length > 0 ? { rule: group[0]!.rule, line: group[0]!.line!, changes } : [];
  });
}
