import type { Exclusions } from '../image/tree/levels.js';

/** What was left out, which every report repeats. Undefined if nothing was. Not yet escaped. */
export function exclusionText({ exclude = [], excludeLabel = [] }: Exclusions): string | undefined {
  const parts = [...exclude, ...excludeLabel.map((key) => `label ${key}`)];
  return parts.length > 0 ? parts.join(', ') : undefined;
}
