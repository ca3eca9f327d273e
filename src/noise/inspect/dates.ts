import { replaceDates } from '../../formats/dates.js';

const NEAR_SECONDS = 3600;

/**
 * The text with a NUL for each date. A bare number counts as one only if, as seconds or a finer unit since 1970,
 * it is within an hour of one of `times`.
 */
export function withoutDates(text: string, times: number[]): string {
  return replaceDates(text, (seconds) => times.some((time) => Math.abs(time - seconds) <= NEAR_SECONDS));
}

/** The PAX records that hold times. */
export const TIME_RECORD = /^(atime|ctime|mtime|LIBARCHIVE\.creationtime)$/;
