// Dates as programs write them. Only shapes that a version number or a counter does not have.
const MONTH =
  '(?:Jan(?:uary)?|Feb(?:ruary)?|Mar(?:ch)?|Apr(?:il)?|May|June?|July?|Aug(?:ust)?|Sep(?:tember)?|Oct(?:ober)?|Nov(?:ember)?|Dec(?:ember)?)';
const WEEKDAY = '(?:(?:Mon|Tues?|Wed(?:nes)?|Thu(?:rs)?|Fri|Sat(?:ur)?|Sun)(?:day)?,? {1,2})?';
const YEAR = '(?:19[789]\\d|20\\d\\d)';
const MM = '(?:0[1-9]|1[0-2])';
const DD = '(?:0[1-9]|[12]\\d|3[01])';
const DAY = `(?:${DD}|[1-9])`;
const HH = '(?:[01]\\d|2[0-3])';
const ZONE = '(?:Z| ?[+-][01]\\d:?[0-5]\\d| (?:UTC|GMT|[A-Z]{1,3}T))?';
const FRACTION = '(?:[.,]\\d{1,9})?';
const CLOCK = `${HH}:[0-5]\\d:[0-6]\\d${FRACTION}(?: [AP]M)?${ZONE}`;
const ANY_CLOCK = `(?:${CLOCK}|${HH}:[0-5]\\d${ZONE})`;

const SHAPES = [
  `${YEAR}(?:-${MM}-|/${MM}/)${DD}(?:(?:[T_]| {1,2})${ANY_CLOCK})?`,
  `${YEAR}-${MM}-${DD}T${HH}[_-][0-5]\\d[_-][0-6]\\d(?:_\\d{3})?Z?`,
  `${YEAR}${MM}${DD}T${HH}[0-5]\\d[0-6]\\dZ?`,
  `${WEEKDAY}${DAY}[ -]${MONTH}[ -]${YEAR}(?:,? ${ANY_CLOCK})?`,
  `${WEEKDAY}${MONTH} {1,2}${DAY},? (?:${CLOCK}(?: ${YEAR})?|${YEAR}(?:,? ${ANY_CLOCK})?)`,
  `(?:${MM}/${DD}|${DD}[/.]${MM})[/.]${YEAR}(?:,? ${ANY_CLOCK})?`,
  // Not a part of a MAC or IPv6 address.
  `(?<![\\da-f]:|::)${CLOCK}(?!:)`,
];
const NUMBER = '(\\d{10})(?:\\d{3}){0,3}(?:\\.\\d{1,9})?';
const DATE = new RegExp(
  `(?<![A-Za-z\\d]|\\d\\.)(?:${SHAPES.join('|')}|${NUMBER})(?![A-Za-z\\d]|\\.\\d)`,
  'g',
);

const NEAR_SECONDS = 3600;

/**
 * The text with a NUL for each date. A bare number counts as one only if, as seconds or a finer unit since 1970,
 * it is within an hour of one of `times`.
 */
export function withoutDates(text: string, times: number[]): string {
  return text.replace(DATE, (date, seconds?: string) =>
    !seconds || times.some((time) => Math.abs(time - Number(seconds)) <= NEAR_SECONDS) ? '\0' : date,
  );
}

/** The PAX records that hold times. */
export const TIME_RECORD = /^(atime|ctime|mtime|LIBARCHIVE\.creationtime)$/;
