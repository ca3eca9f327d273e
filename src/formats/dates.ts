// Dates as programs write them in text: any date, or the spellings of one known day.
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

/** Only shapes that a version number or a counter does not have. */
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

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];
const CLOCK_AFTER_DAY =
  /^(?:[T_,.: \0]{1,4}|-)?([01]\d|2[0-3])[:_-]?([0-5]\d)[:_-]?([0-5]\d)(?:\.\d+)?( ?[+-]\d\d:?\d\d(?!\d))?/;

/**
 * The text with a NUL for each date. A bare number, of seconds or a finer unit since 1970, counts as a date only
 * if `isTime` accepts its seconds.
 */
export function replaceDates(text: string, isTime: (seconds: number) => boolean): string {
  return text.replace(DATE, (date, seconds?: string) => (!seconds || isTime(Number(seconds)) ? '\0' : date));
}

/** The ways in which programs write one day, each with what has to follow it. */
export function spellingsOf(start: number): [spelling: string, follows?: RegExp][] {
  const iso = new Date(start * 1000).toISOString().slice(0, 10);
  const [year, month, day] = iso.split('-') as [string, string, string];
  const name = MONTHS[Number(month) - 1]!;
  const spaced = day.replace(/^0/, ' ');
  const timeAndYear = new RegExp(`^ \\d\\d:\\d\\d:\\d\\d (?:[A-Z]{2,5} ){0,2}${year}`);
  return [
    [iso],
    [iso.replaceAll('-', '/')],
    [iso.replaceAll('-', ''), /^[T_.-]?\d{6}(?!\d)/],
    [`${day} ${name} ${year}`],
    [`${name} ${spaced} ${year}`],
    [`${name} ${spaced}`, timeAndYear],
    [`${name} ${day}`, timeAndYear],
  ];
}

function zoneSeconds(zone = ''): number {
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):?(\d\d)/.exec(zone) ?? [];
  return (sign === '-' ? -1 : 1) * (Number(hours) * 3600 + Number(minutes) * 60);
}

/** The time of day at the start of `text`, which follows a date. `seconds` counts from that day's midnight in UTC. */
export function readClock(text: string): { written: string; seconds: number } | undefined {
  const [written, hours, minutes, seconds, zone] = CLOCK_AFTER_DAY.exec(text) ?? [];
  if (!written) return undefined;
  return {
    written,
    seconds: Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds) - zoneSeconds(zone),
  };
}
