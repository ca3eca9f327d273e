// Finding the build's own date in bytes or in a label. Only the days of the build are searched for, which is fast.
import { DAY, type BuildClock, type TimeKind } from './clock.js';

export interface Sighting {
  kind: TimeKind;
  /** As it is written there. */
  text: string;
  /** False for a date without a time of day, which may be meant to stay. */
  precise: boolean;
}

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];
const CLOCK =
  /^(?:[T_,.: \0]{1,4}|-)?([01]\d|2[0-3])[:_-]?([0-5]\d)[:_-]?([0-5]\d)(?:\.\d+)?( ?[+-]\d\d:?\d\d(?!\d))?/;
const MOST_HITS = 64;
/** In a larger file, some ten-digit number is bound to be near the build's time. */
const SMALL_FILE = 16 * 1024;

/** The ways in which programs write one day, each with what has to follow it. */
function spellingsOf(start: number): [spelling: string, follows?: RegExp][] {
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

export class DateFinder {
  readonly #needles: { needle: Buffer; follows?: RegExp; start: number }[];

  constructor(private readonly clock: BuildClock) {
    // The day before and after as well: a step may span midnight, or write another zone's time.
    const days = clock.moments.flatMap((moment) =>
      [-DAY / 2, 0, DAY / 2].map((shift) => Math.floor((moment + shift) / DAY)),
    );
    this.#needles = [...new Set(days)].slice(-6).flatMap((day) =>
      spellingsOf(day * DAY).map(([spelling, follows]) => ({
        needle: Buffer.from(spelling),
        follows,
        start: day * DAY,
      })),
    );
  }

  /** A date with its time of day if there is one, or else a date alone. */
  find(bytes: Buffer): Sighting | undefined {
    let dateAlone: Sighting | undefined;
    for (const { needle, follows, start } of this.#needles) {
      for (
        let hits = 0, at = bytes.indexOf(needle);
        at >= 0 && hits++ < MOST_HITS;
        at = bytes.indexOf(needle, at + 1)
      ) {
        const rest = bytes.toString('latin1', at + needle.length, at + needle.length + 40);
        if (/\d/.test(bytes.toString('latin1', Math.max(0, at - 1), at)) || follows?.test(rest) === false)
          continue;
        const [written, hours, minutes, seconds, zone] = CLOCK.exec(rest) ?? [];
        const time =
          start + Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds) - zoneSeconds(zone);
        const kind = written
          ? this.clock.kindOf(time)
          : /^\d/.test(rest)
            ? undefined
            : this.clock.kindOfDay(start);
        if (kind !== 'build') continue;
        const text = needle.toString() + (written ?? '').replaceAll('\0', ' ');
        if (written) return { kind, text, precise: true };
        dateAlone ??= { kind, text, precise: false };
      }
    }
    const isSmallText = bytes.length <= SMALL_FILE && !bytes.includes(0);
    return (isSmallText ? this.#count(bytes.toString('latin1')) : undefined) ?? dateAlone;
  }

  /** Seconds since 1970, or a finer unit. */
  #count(text: string): Sighting | undefined {
    for (const [written, seconds] of text.matchAll(/(?<![\w.])(\d{10})(?:\d{3}){0,3}(?!\w)/g)) {
      if (this.clock.kindOf(Number(seconds)) === 'build')
        return { kind: 'build', text: written, precise: true };
    }
    return undefined;
  }
}
