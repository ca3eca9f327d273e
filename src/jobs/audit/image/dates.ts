// Finding the build's own date in bytes or in a label. Only the days of the build are searched for, which is fast.
import { readClock, spellingsOf } from '../../../formats/dates.js';
import { DAY, type BuildClock, type TimeKind } from './clock.js';

export interface Sighting {
  kind: TimeKind;
  /** As it is written there. */
  text: string;
  /** False for a date without a time of day, which may be meant to stay. */
  precise: boolean;
  /** In seconds since 1970. */
  time: number;
}

const MOST_HITS = 64;
/** In a larger file, some ten-digit number is bound to be near the build's time. */
const SMALL_FILE = 16 * 1024;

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
        const { written, seconds = 0 } = readClock(rest) ?? {};
        const kind = written
          ? this.clock.kindOf(start + seconds)
          : /^\d/.test(rest)
            ? undefined
            : this.clock.kindOfDay(start);
        if (kind !== 'build') continue;
        const text = needle.toString() + (written ?? '').replaceAll('\0', ' ');
        if (written) return { kind, text, precise: true, time: start + seconds };
        dateAlone ??= { kind, text, precise: false, time: start };
      }
    }
    const isSmallText = bytes.length <= SMALL_FILE && !bytes.includes(0);
    return (isSmallText ? this.#count(bytes.toString('latin1')) : undefined) ?? dateAlone;
  }

  /** Seconds since 1970, or a finer unit. */
  #count(text: string): Sighting | undefined {
    for (const [written, seconds] of text.matchAll(/(?<![\w.])(\d{10})(?:\d{3}){0,3}(?!\w)/g)) {
      if (this.clock.kindOf(Number(seconds)) === 'build')
        return { kind: 'build', text: written, precise: true, time: Number(seconds) };
    }
    return undefined;
  }
}
