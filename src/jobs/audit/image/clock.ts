// When an image was built, as far as the image tells, and so which of the times in it a rebuild would change.
import { arrayOr, objectOr, stringOr } from '../../../base/json.js';
import type { ImageContent } from '../../../image/result.js';
import type { AuditedImage } from '../types.js';
import { secondsOf, type Origins } from '../../../source/layers/index.js';

/**
 * `build`: close to one of the build's steps. `checkout`: that of a file which was copied in. `late`: past the
 * fixed time of an image that hides when it was really built.
 */
export type TimeKind = 'build' | 'checkout' | 'late';

export const DAY = 86_400;
/** A step's time is taken at its end, and it may have run for long. */
const [BEFORE_STEP, AFTER_STEP] = [3 * 3600, 3600];
/** Tools fix times at 0, 1, 1980 or 2000. No container was built before 2001. */
const EARLIEST_REAL = 1e9;
const MOST_MOMENTS = 64;
const STATED = /(?:\bSOURCE_DATE_EPOCH=|\|(?:force|clamp)-mtime=)"?(\d{1,11})\b/;

function statedEpochs({ config, layers }: ImageContent, { ownHistory, baseLayers }: Origins): number[] {
  const texts = [...ownHistory.map(({ raw }) => raw), ...arrayOr(objectOr(config.config).Env).map(stringOr)];
  return [
    ...layers.slice(baseLayers).map(({ annotations }) => annotations?.['buildkit/rewritten-timestamp']),
    ...texts.map((text) => STATED.exec(text ?? '')?.[1]),
  ].flatMap((digits) => (digits && /^\d{1,11}$/.test(digits) ? Number(digits) : []));
}

export class BuildClock {
  readonly epoch: AuditedImage['sourceDateEpoch'];
  /** Whether `created` is a chosen time, not the clock's. */
  readonly fixed: boolean;
  /** When the first own step was recorded. */
  readonly start: number;
  /** When steps ran, one for each ten minutes. */
  readonly moments: number[];
  readonly #created: number;
  /** When the base image was finished. What is older came with it, however recent it is. */
  readonly #afterBase: number;
  readonly #epochs: Set<number>;
  readonly #checkouts = new Set<number>();
  /** Every time in the layers was clamped, so nothing says when the build ran. */
  readonly #hidden: boolean;

  constructor(image: ImageContent, origins: Origins) {
    const { ownHistory, baseLayers } = origins;
    const stamp = stringOr(image.config.created) ?? '';
    const created = (this.#created = Math.floor(secondsOf(stamp)));
    const times = ownHistory.map(({ time }) => time).filter(Number.isFinite);
    let newest = 0;
    for (const { entries } of image.layers.slice(baseLayers))
      for (const { mtime } of entries) newest = Math.max(newest, mtime);

    const stated = statedEpochs(image, origins);
    // A clock gives fractions of a second, and each step a time of its own.
    const even = !/\.\d*[1-9]/.test(stamp) && created >= 0 && times.every((time) => time === created);
    const shown = stated.includes(created) || (even && (times.length > 1 || created < EARLIEST_REAL));
    // rpmoci gives every file it makes the time of creation, whether or not that was chosen.
    const repeatable =
      created >= 0 &&
      (ownHistory.some(({ raw }) => raw === 'Created by rpmoci') || (even && newest === created));
    this.fixed = shown || repeatable || created < 0;
    this.#epochs = new Set(shown || repeatable ? [created, ...stated] : stated);
    const [value] = this.#epochs;
    const byDockerfile = ownHistory.some(({ step }) => /^(RUN|COPY|ADD) /.test(step));
    this.epoch =
      value === undefined ? undefined : { value, used: stated.includes(value) || (shown && byDockerfile) };

    const filesTell = Number.isNaN(created)
      ? times.length === 0
      : this.fixed && byDockerfile && newest > created;
    const moments = [...times, created, ...(filesTell ? [newest] : [])].filter(
      (time) => time >= EARLIEST_REAL,
    );
    this.moments = [...new Map(moments.map((time) => [Math.floor(time / 600), time])).values()].slice(
      -MOST_MOMENTS,
    );
    this.start = this.fixed ? -Infinity : (times[0] ?? -Infinity);
    const baseTimes = origins.history.filter(({ layer }) => layer < baseLayers).map(({ time }) => time);
    this.#afterBase = Math.floor(baseTimes.findLast((time) => time < this.start - 2) ?? -Infinity);
    this.#hidden = this.fixed && byDockerfile && !filesTell;

    for (const [index, { runs, copies }] of origins.layers.entries()) {
      const { entries, step } = image.layers[index]!;
      // The times in an archive that ADD unpacks are the archive's.
      if (index < baseLayers || runs || copies === 'stage' || step?.startsWith('ADD')) continue;
      for (const { mtime } of entries)
        if (!this.fixed || mtime > created) this.#checkouts.add(Math.floor(mtime));
    }
  }

  /** Zip rounds to two seconds, so a second either way is the same time. */
  isEpoch(time: number): boolean {
    return near(this.#epochs, time);
  }

  /** Undefined for a time that a rebuild would keep. */
  kindOf(time: number): TimeKind | undefined {
    if (!(time >= EARLIEST_REAL) || this.isEpoch(time)) return undefined;
    const isNear = (moment: number): boolean => time >= moment - BEFORE_STEP && time <= moment + AFTER_STEP;
    if (time > this.#afterBase && this.moments.some(isNear)) return 'build';
    if (near(this.#checkouts, time)) return 'checkout';
    return this.#hidden && time > this.#created ? 'late' : undefined;
  }

  /** As `kindOf`, for the time at which a day starts. */
  kindOfDay(start: number): TimeKind | undefined {
    const includes = (time: number, before = 0): boolean => time >= start && time - before < start + DAY;
    if (!(start >= EARLIEST_REAL) || [...this.#epochs].some((epoch) => includes(epoch))) return undefined;
    if (this.moments.some((moment) => includes(moment, BEFORE_STEP))) return 'build';
    return this.#hidden && start > this.#created ? 'late' : undefined;
  }
}

function near(times: ReadonlySet<number>, time: number): boolean {
  return [-1, 0, 1].some((offset) => times.has(Math.floor(time) + offset));
}
