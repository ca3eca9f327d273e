import { replaceDates } from '../../formats/dates.js';

const HOUR = 3600;
/** As `date +%Y%m%d` writes it, alone or followed by the time of day. */
const COMPACT_DATE = /(?<!\d)(20\d\d)([01]\d)([0-3]\d)(?:[-_.]?[0-2]\d[0-5]\d(?:[0-6]\d)?)?(?!\d)/g;

export function isNear(times: number[], seconds: number, within = HOUR): boolean {
  return times.some((time) => Math.abs(time - seconds) <= within);
}

/**
 * The text with a NUL for each date. A bare number counts as a date only if it is close to one of `times`:
 * as seconds or a finer unit since 1970, or as the digits of a day.
 */
export function withoutDates(text: string, times: number[]): string {
  return replaceDates(text, (seconds) => isNear(times, seconds)).replace(
    COMPACT_DATE,
    (digits, year: string, month: string, day: string) =>
      isNear(times, Date.parse(`${year}-${month}-${day}T12:00Z`) / 1000, 26 * HOUR) ? '\0' : digits,
  );
}

/** The PAX records that contain times. */
export const TIME_RECORD = /^(atime|ctime|mtime|LIBARCHIVE\.creationtime)$/;
