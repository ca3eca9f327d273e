import { both, SIDES, type Side } from '../../base/sides.js';
import { describeText, firstPair } from './describe.js';
import { reason, type Explainer } from './finding.js';
import { DATES, VARYING_TEXT, type VaryingText } from './varying-text.js';

// Larger files would come near the longest string that the engine allows.
const LARGEST_TEXT = 64 * 2 ** 20;

export const isText = (bytes: Buffer): boolean => bytes.length <= LARGEST_TEXT && !bytes.includes(0);

export const explainText: Explainer = (versions, { times }) => {
  const { name, a, b } = versions;
  if (!isText(a) || !isText(b)) return undefined;
  const texts = both((side) => versions[side].toString('latin1'));
  const without = (kinds: VaryingText[], side: Side): string =>
    kinds.reduce((text, kind) => kind.remove(text, times[side]), texts[side]);
  const agree = (kinds: VaryingText[]): boolean => without(kinds, 'a') === without(kinds, 'b');

  let needed = VARYING_TEXT.filter((kind) => SIDES.some((side) => without([kind], side) !== texts[side]));
  if (!agree(needed)) return { unexplained: describeText(versions) };
  for (const kind of needed.toReversed()) {
    const fewer = needed.filter((other) => other !== kind);
    if (agree(fewer)) needed = fewer;
  }
  if (needed.length > 1 || needed[0] !== DATES)
    return { reasons: needed.map(({ cause, what, remedy }) => reason(cause, what, remedy)) };
  // A date may be there on purpose, such as a deadline, so the reader gets to see one.
  const example = firstPair(a, b, name);
  const cause = name.endsWith('.gemspec') ? 'gem-date' : 'text-dates';
  return { reasons: [reason(cause, example ? `dates (${example})` : 'dates')] };
};
