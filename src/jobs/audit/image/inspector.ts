// Looks inside one file of an image for what the next build will change: its time, or a random value.
import { toText, type ByteString } from '../../../base/bytes.js';
import type { Limits } from '../../../base/limits.js';
import { count } from '../../../base/words.js';
import { remedyFor, type Cause } from '../../../noise/causes.js';
import { fixText } from '../../../noise/fix-text.js';
import { hasStamps, StampReader } from '../../../noise/header-times.js';
import {
  archiveRemedy,
  datesRemedy,
  isSecret,
  recognize,
  type BuildFacts,
} from '../../../noise/recognize.js';
import type { Remedy } from '../../../noise/remedy.js';
import { randomIdIn, temporaryFolderIn } from '../../../noise/random-names.js';
import type { Finding, Severity } from '../types.js';
import { DAY, type TimeKind } from './clock.js';
import { DateFinder } from './dates.js';
import type { Subject } from './subject.js';

export interface ImageFile {
  path: ByteString;
  /** Counted from 0. */
  layer: number;
  mtime: number;
  /** The cause that its path suggests. */
  cause?: Cause;
  /** Whether `ignoreNoise` hides the time stamps in it. */
  timesIgnored?: boolean;
}

export type Verdict = Pick<Finding, 'rule' | 'severity' | 'message' | 'fix' | 'remedy'>;

export function verdictOf(rule: string, severity: Severity, message: string, remedy: Remedy): Verdict {
  return { rule, severity, message, fix: fixText(remedy), remedy };
}

const LARGEST_STAMP_FILE = 1024;
/** A tool writes its output within this many seconds of the time that it puts into it. */
const LONGEST_TOOL_RUN = 30 * 60;
const WHOSE: Record<TimeKind, string> = {
  build: 'the time of the build',
  checkout: 'the time of the checkout',
  late: "a time after the image's fixed one",
};

/** BuildKit records the source of a COPY, but not its `--from`. A path in another stage is nearly always absolute. */
const COPIES_RELATIVE_PATH = /^(?:COPY|ADD) (?:--\S+ )*[^\s/<-]/;

export class Inspector {
  readonly stamps: StampReader;
  readonly #dates: DateFinder;
  readonly #facts: BuildFacts;
  readonly #baseAccounts: Set<string>;

  /** `baseShadow` is the text of the base image's /etc/shadow. */
  constructor(
    private readonly subject: Subject,
    baseShadow: string,
    limits: Limits,
  ) {
    const { clock, origins } = subject;
    const stated = [baseShadow, ...origins.ownHistory.map(({ raw }) => raw.replaceAll('\\$', '$'))];
    this.stamps = new StampReader(limits);
    this.#dates = new DateFinder(clock);
    this.#baseAccounts = new Set(baseShadow.split('\n'));
    // A step that gives the hash itself has no reason to make one.
    const setsHash = stated.some((text) => /\bchpasswd +(?:-e|--encrypted)/.test(text));
    this.#facts = {
      epochSet: clock.epoch !== undefined,
      isBuildTime: (time) => clock.kindOf(time) === 'build',
      isFixedHash: (hash) => setsHash || stated.some((text) => text.includes(hash)),
    };
  }

  async inspect(file: ImageFile, bytes: Buffer): Promise<Verdict | undefined> {
    const { cause, path } = file;
    const recognized = this.#recognized(file, bytes);
    if (recognized || file.timesIgnored) return recognized;
    if (cause?.id === 'shadow-day') return this.#shadow(bytes);
    const verdict = hasStamps(path)
      ? await this.#stamped(file, bytes)
      : (this.#dated(file, bytes) ??
        this.#builtInTemporaryFolder(file, bytes) ??
        this.#randomId(file, bytes));
    if (!verdict || !cause) return verdict;
    const remedy = remedyFor(cause.id, { path: toText(path), epochSet: this.#facts.epochSet });
    return verdictOf(cause.id, verdict.severity, verdict.message, remedy);
  }

  /** A name such as `backup-20250304-100000`. */
  inspectName(file: ImageFile): Verdict | undefined {
    const name = file.path.slice(file.path.lastIndexOf('/') + 1);
    const date = /\d{6}|\d\d-\d\d-\d\d/.test(name)
      ? this.#dates.find(Buffer.from(name, 'latin1'))
      : undefined;
    if (!date?.precise || !this.isGenerated(file, date.time)) return undefined;
    const remedy = remedyFor('text-dates', { epochSet: this.#facts.epochSet });
    return verdictOf('text-dates', 'error', `its name contains ${WHOSE.build}`, remedy);
  }

  /**
   * False if the file may have come from the context, and so be the same next time. Without the Dockerfile, a COPY
   * is taken to be from a builder stage if the file was written just after `time`, which it contains.
   */
  isGenerated({ layer, mtime }: ImageFile, time = mtime): boolean {
    const { origins, clock, image } = this.subject;
    const { runs, copies } = origins.layers[layer]!;
    if (runs && (!copies || mtime >= clock.start)) return true;
    if (copies !== 'unknown') return copies === 'stage';
    if (COPIES_RELATIVE_PATH.test(image.layers[layer]!.step ?? '')) return false;
    return clock.kindOf(mtime) === undefined || Math.abs(mtime - time) <= LONGEST_TOOL_RUN;
  }

  #recognized(file: ImageFile, bytes: Buffer): Verdict | undefined {
    const found = recognize(toText(file.path), bytes, this.#facts);
    if (!found) return undefined;
    // A key that is copied in is more often kept with the source than made by another stage.
    const mayBeInput = found.secret && !this.subject.origins.layers[file.layer]!.runs;
    const severity = this.isGenerated(file) && !mayBeInput ? 'error' : 'warning';
    return verdictOf(found.cause.id, severity, `it contains ${found.what}`, found.remedy);
  }

  #builtInTemporaryFolder(file: ImageFile, bytes: Buffer): Verdict | undefined {
    const { folder, sure } = temporaryFolderIn(bytes) ?? {};
    if (!folder || !this.isGenerated(file)) return undefined;
    const message = `it contains the name of a temporary folder: ${folder}`;
    return verdictOf('debug-path', sure ? 'error' : 'warning', message, remedyFor('debug-path'));
  }

  #randomId({ layer }: ImageFile, bytes: Buffer): Verdict | undefined {
    const { layers, ownHistory } = this.subject.origins;
    const id = layers[layer]!.copies ? undefined : randomIdIn(bytes);
    if (!id || ownHistory.some(({ raw }) => raw.includes(id))) return undefined;
    return verdictOf('random-value', 'error', 'it contains a random UUID', remedyFor('random-value'));
  }

  async #stamped(file: ImageFile, bytes: Buffer): Promise<Verdict | undefined> {
    const { clock, origins } = this.subject;
    const { runs } = origins.layers[file.layer]!;
    for (const { rule, holder, times } of await this.stamps.read(file.path, bytes)) {
      const kinds = new Set(times.map((time) => clock.kindOf(time)));
      // Python keeps a source's time, and a clamped source has lost it: so a later one is the build's.
      const kind = (['build', 'checkout', 'late'] as const).find(
        (one) => kinds.has(one) && (one === 'build' || runs || (one === 'late' && rule === 'pyc-time')),
      );
      if (!kind) continue;
      const newest = Math.max(...times.filter((time) => clock.kindOf(time) === kind));
      const severity = kind === 'build' && this.isGenerated(file, newest) ? 'error' : 'warning';
      const remedy = archiveRemedy(rule, toText(file.path), bytes, this.#facts);
      return verdictOf(rule, severity, `${holder} ${WHOSE[kind]}`, remedy);
    }
    return undefined;
  }

  #dated(file: ImageFile, bytes: Buffer): Verdict | undefined {
    const date = this.#dates.find(bytes);
    const generated = this.isGenerated(file, date?.precise ? date.time : undefined);
    const path = toText(file.path);
    // A source that was edited on the day of the build may well name that day.
    if (date && (date.precise || generated)) {
      const { cause, remedy } = datesRemedy(path, bytes, this.#facts);
      const quoted = isSecret(path, bytes) ? '' : `: ${date.text}`;
      const severity = date.precise && generated ? 'error' : 'warning';
      return verdictOf(cause.id, severity, `it contains the date of the build${quoted}`, remedy);
    }
    if (bytes.length > LARGEST_STAMP_FILE || !generated) return undefined;
    for (let at = 0; at + 4 <= bytes.length; at += 4) {
      const time = bytes.readUInt32LE(at);
      if (Math.abs(time - file.mtime) > 60 || this.subject.clock.kindOf(time) !== 'build') continue;
      const { remedy } = datesRemedy(path, bytes, this.#facts);
      return verdictOf('binary-time', 'error', `it contains ${WHOSE.build}, at byte ${at}`, remedy);
    }
    return undefined;
  }

  /** A warning, since the next build differs only if it is on another day. The lines have password hashes. */
  #shadow(bytes: Buffer): Verdict | undefined {
    const users = bytes
      .toString('latin1')
      .split('\n')
      .filter((line) => !this.#baseAccounts.has(line))
      .filter((line) => this.subject.clock.kindOfDay(Number(line.split(':', 3)[2]) * DAY));
    if (users.length === 0) return undefined;
    const message = `it contains the day of the build for ${count(users.length, 'user')}, so a rebuild on another day differs`;
    return verdictOf(
      'shadow-day',
      'warning',
      message,
      remedyFor('shadow-day', { epochSet: this.#facts.epochSet }),
    );
  }
}
