// Dates and temporary paths in a binary file. They have to be of the same length, so that nothing else moves.
import { both, SIDES, type Both } from '../../base/sides.js';
import { isNear } from './dates.js';
import { describeBinary, printablePair } from './describe.js';
import { firstDifference, reason, type Explainer, type Reason, type Versions } from './finding.js';
import { DATES, TEMP_PATHS } from './varying-text.js';

/** Long enough for a date or a temporary path on either side of a differing byte. */
const REACH = 160;
const MOST_PLACES = 10_000;
/** Go and Rust store strings with nothing between them, so a letter can touch a date. */
const ISO_TIME = /20\d\d-[01]\d-[0-3]\d[T ][0-2]\d:[0-5]\d:[0-6]\d(?:\.\d{1,9})?/g;

interface Explained {
  kind: 'date' | 'path';
  end: number;
}

const isPrintable = (byte = 0): boolean => byte >= 0x20 && byte < 0x7f;

function textAt({ a, b }: Both<Buffer>, at: number, times: Both<number[]>): Explained | undefined {
  const isTextAt = (offset: number): boolean => isPrintable(a[offset]) && isPrintable(b[offset]);
  if (!isTextAt(at)) return undefined;
  let [start, end] = [at, at];
  while (at - start < REACH && isTextAt(start - 1)) start--;
  while (end - at < REACH && isTextAt(end)) end++;
  const texts = { a: a.toString('latin1', start, end), b: b.toString('latin1', start, end) };
  const dateless = both((side) => DATES.remove(texts[side].replace(ISO_TIME, '\0'), times[side]));
  if (dateless.a === dateless.b) return { kind: 'date', end };
  return TEMP_PATHS.remove(dateless.a, []) === TEMP_PATHS.remove(dateless.b, [])
    ? { kind: 'path', end }
    : undefined;
}

/** Seconds since 1970 in four bytes, close to the time at which each side was written. */
function numberAt(versions: Both<Buffer>, at: number, times: Both<number[]>): Explained | undefined {
  for (let start = Math.max(0, at - 3); start <= Math.min(at, versions.a.length - 4); start++) {
    for (const read of ['readUInt32LE', 'readUInt32BE'] as const) {
      const isTime = SIDES.every((side) => {
        const seconds = versions[side][read](start);
        return seconds > 1e9 && isNear(times[side], seconds);
      });
      if (isTime) return { kind: 'date', end: start + 4 };
    }
  }
  return undefined;
}

/** The reasons for all differing bytes, or undefined if one byte has none. */
export function binaryReasons(versions: Versions, times: Both<number[]>): Reason[] | undefined {
  const { a, b } = versions;
  if (a.length !== b.length) return undefined;
  const reasons = new Map<Explained['kind'], Reason>();
  for (let at = firstDifference(a, b), places = 0; at < a.length; places++) {
    const explained = textAt(versions, at, times) ?? numberAt(versions, at, times);
    if (!explained || places >= MOST_PLACES) return undefined;
    if (explained.kind === 'path') reasons.set('path', reason('temp-path', TEMP_PATHS.what));
    else if (!reasons.has('date')) {
      const example = printablePair(versions, at);
      reasons.set('date', reason('binary-dates', example ? `dates (${example})` : 'dates'));
    }
    at = firstDifference(a, b, explained.end);
  }
  return [...reasons.values()];
}

/** The last explainer, for bytes of no known format. */
export const explainBinary = ((versions, { times }) => {
  const reasons = binaryReasons(versions, times);
  return reasons ? { reasons } : { unexplained: describeBinary(versions) };
}) satisfies Explainer;
