import { plain } from './escape.js';
import type { Style } from './style.js';

/** A fix in a text report. Its lines are never wrapped, so that they can be pasted into a Dockerfile. */
export function fixLines(fix: string, style: Style): string[] {
  return fix
    .split('\n')
    .map((line, at) => style.paste(`  ${at === 0 ? style.good('fix') : '   '}  ${plain(line)}`));
}
