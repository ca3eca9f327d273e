import type { CauseId } from '../causes.js';
import type { Side } from '../../base/sides.js';
import { withoutDates } from './dates.js';
import { describeText, firstPair } from './describe.js';
import { reason, type Probe, type Prover } from './finding.js';

// Larger files would come near the longest string that the engine holds.
const LARGEST_TEXT = 64 * 2 ** 20;

export const isText = (bytes: Buffer): boolean => bytes.length <= LARGEST_TEXT && !bytes.includes(0);

/** A way in which two texts can differ, and the function that takes it out of a text. */
type TextChange = [cause: CauseId, what: string, apply: (text: string, side: Side, probe: Probe) => string];

function sortLines(text: string): string {
  const ending = text.endsWith('\n') ? '\n' : '';
  return (
    text
      .slice(0, text.length - ending.length)
      .split('\n')
      .sort()
      .join('\n') + ending
  );
}

const TEXT_CHANGES: TextChange[] = [
  ['line-ends', 'line ends', (text) => text.replaceAll('\r\n', '\n')],
  ['text-dates', 'dates', (text, side, probe) => withoutDates(text, probe.times[side])],
  ['line-order', 'the order of lines', sortLines],
];

export const proveText: Prover = ({ a, b }, probe) => {
  if (!isText(a) || !isText(b)) return undefined;
  const texts = { a: a.toString('latin1'), b: b.toString('latin1') };
  const agree = (changes: TextChange[]): boolean => {
    const seen = (side: Side): string =>
      changes.reduce((text, [, , apply]) => apply(text, side, probe), texts[side]);
    return seen('a') === seen('b');
  };
  if (!agree(TEXT_CHANGES)) return { unexplained: describeText(a, b) };
  let needed = TEXT_CHANGES;
  for (const one of TEXT_CHANGES.toReversed()) {
    const fewer = needed.filter((other) => other !== one);
    if (agree(fewer)) needed = fewer;
  }
  // A date may be meant, such as a deadline, so the reader gets to see one.
  const example = needed.length === 1 && needed[0]![0] === 'text-dates' ? firstPair(a, b) : undefined;
  return { reasons: needed.map(([cause, what]) => reason(cause, example ? `${what} (${example})` : what)) };
};
