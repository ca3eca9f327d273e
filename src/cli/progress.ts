import { byteSize, shorten } from '../base/words.js';
import type { Progress } from '../base/work-options.js';
import { plain } from '../report/escape.js';

const QUIET_MS = 400;
const REDRAW_MS = 100;
const WIDTH = 24;

let shown = false;
let nextDraw = 0;

/** One line on a terminal, once the work has lasted long enough to need it. */
export function showProgress({ label, done, total }: Progress): void {
  const now = Date.now();
  nextDraw ||= now + QUIET_MS;
  if (now < nextDraw || !process.stderr.isTTY || process.env.TERM === 'dumb') return;
  nextDraw = now + REDRAW_MS;
  const share = total ? Math.min(1, done / total) : undefined;
  const bar =
    share === undefined
      ? ''
      : `[${'#'.repeat(share * WIDTH).padEnd(WIDTH, '.')}] ${Math.floor(share * 100)}% `;
  const line = `${bar}${byteSize(done)} ${plain(label)}`;
  process.stderr.write(`\r${shorten(line, (process.stderr.columns || 80) - 1)}\x1b[K`);
  shown = true;
}

export function clearProgress(): void {
  if (shown) process.stderr.write('\r\x1b[K');
  shown = false;
}
