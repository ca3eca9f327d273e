// The files that a rebuild would change: known by their path, or found to hold the time of the build.
import { toText, type ByteString } from '../../../base/bytes.js';
import type { Limits } from '../../../base/limits.js';
import { count } from '../../../base/words.js';
import { CAUSES, remedyFor, type Cause } from '../../../noise/causes.js';
import { noiseRuleFor, predictedCause } from '../../../noise/match-rule.js';
import { fixText } from '../../../noise/fix-text.js';
import type { Attributes } from '../../../image/tree/node.js';
import type { Reading } from '../../../image/result.js';
import { nodeAt } from '../../../image/tree/tree.js';
import type { Finding } from '../types.js';
import { DAY, type TimeKind } from './clock.js';
import { DateFinder } from './dates.js';
import { hasStamps, StampReader } from '../../../noise/header-times.js';
import { placeOf, severityAt, type Findings, type Subject } from './subject.js';

interface File extends Pick<Attributes, 'size' | 'mtime' | 'contentHash'> {
  path: ByteString;
  layer: number;
  rule?: Cause;
}

type Verdict = Pick<Finding, 'rule' | 'severity' | 'message' | 'fix'>;

const LARGEST_SEARCHED = 2 ** 20;
const LARGEST_STAMP_FILE = 1024;
const WHOSE: Record<TimeKind, string> = {
  build: 'the time of the build',
  checkout: 'the time of the checkout',
  late: "a time after the image's fixed one",
};

function* filesOf({ image }: Subject): Generator<File> {
  for (const [layer, { changes }] of image.layers.entries()) {
    for (const { path, before, after } of changes) {
      if (after?.type !== 'file' || after.size === 0 || before?.contentHash === after.contentHash) continue;
      const { size, mtime, contentHash } = after;
      yield { path, layer, size, mtime, contentHash, rule: noiseRuleFor(path) };
    }
  }
}

/** What its path alone says. */
function byPath({ path }: File, { clock }: Subject): Verdict | undefined {
  const { cause, sure } = predictedCause(path, { epochSet: !!clock.epoch }) ?? {};
  if (!cause) return undefined;
  const fix = fixText(remedyFor(cause.id, { path: toText(path) }));
  return {
    rule: cause.id,
    severity: sure ? 'error' : 'warning',
    message: `${cause.title}: ${cause.reason}`,
    fix,
  };
}

/** A file that is older than the build came from a package or an archive, and holds no time of this build. */
function worthReading({ path, size, mtime, layer, rule }: File, { clock, origins }: Subject): boolean {
  const { runs, copies } = origins.layers[layer]!;
  if (!runs && copies === 'context') return false;
  if (rule?.id === 'shadow-day') return true;
  const fresh = clock.kindOf(mtime) !== undefined || clock.isEpoch(mtime) || mtime < DAY;
  return hasStamps(path) ? fresh : fresh && size <= LARGEST_SEARCHED && clock.moments.length > 0;
}

class Inspector {
  readonly stamps: StampReader;
  readonly #dates: DateFinder;

  constructor(
    private readonly subject: Subject,
    /** The lines of /etc/shadow that came with the base. */
    private readonly baseAccounts: ReadonlySet<string>,
    limits: Limits,
  ) {
    this.stamps = new StampReader(limits);
    this.#dates = new DateFinder(subject.clock);
  }

  async inspect(file: File, bytes: Buffer): Promise<Verdict | undefined> {
    if (file.rule?.id === 'shadow-day') return this.#shadow(bytes);
    const verdict = hasStamps(file.path) ? await this.#stamped(file, bytes) : this.#dated(file, bytes);
    const { rule } = file;
    return verdict && rule ? { ...verdict, rule: rule.id, fix: rule.fix } : verdict;
  }

  /** False where it may have come from the context, and so be the same next time. */
  #surelyGenerated({ layer, mtime }: File): boolean {
    const { runs, copies } = this.subject.origins.layers[layer]!;
    return runs ? !copies || mtime >= this.subject.clock.start : copies === 'stage';
  }

  async #stamped(file: File, bytes: Buffer): Promise<Verdict | undefined> {
    const { clock, origins } = this.subject;
    const { runs } = origins.layers[file.layer]!;
    for (const { rule, holder, times } of await this.stamps.read(file.path, bytes)) {
      const kinds = new Set(times.map((time) => clock.kindOf(time)));
      // Python keeps a source's time, and a clamped source has lost it: so a later one is the build's.
      const kind = (['build', 'checkout', 'late'] as const).find(
        (one) => kinds.has(one) && (one === 'build' || runs || (one === 'late' && rule === 'pyc-time')),
      );
      if (!kind) continue;
      const sure = kind === 'build' && this.#surelyGenerated(file);
      return {
        rule,
        severity: sure ? 'error' : 'warning',
        message: `${holder} ${WHOSE[kind]}`,
        fix: CAUSES[rule].fix,
      };
    }
    return undefined;
  }

  #dated(file: File, bytes: Buffer): Verdict | undefined {
    const generated = this.#surelyGenerated(file);
    const { fix } = CAUSES['text-dates'];
    const date = this.#dates.find(bytes);
    // A source that was edited on the day of the build may well name that day.
    if (date && (date.precise || generated)) {
      const severity = date.precise && generated ? 'error' : 'warning';
      return { rule: 'text-dates', severity, message: `it holds the date of the build: ${date.text}`, fix };
    }
    if (bytes.length > LARGEST_STAMP_FILE || !generated) return undefined;
    for (let at = 0; at + 4 <= bytes.length; at += 4) {
      const time = bytes.readUInt32LE(at);
      if (Math.abs(time - file.mtime) > 60 || this.subject.clock.kindOf(time) !== 'build') continue;
      return {
        rule: 'binary-time',
        severity: 'error',
        message: `it holds ${WHOSE.build}, at byte ${at}`,
        fix,
      };
    }
    return undefined;
  }

  /** Names users only, since the file holds password hashes. */
  #shadow(bytes: Buffer): Verdict | undefined {
    const users = accountsIn(bytes)
      .filter((line) => !this.baseAccounts.has(line))
      .map((line) => line.split(':', 3))
      .filter(([, , day]) => this.subject.clock.kindOfDay(Number(day) * DAY));
    if (users.length === 0) return undefined;
    const message = `it holds the day of the build for ${count(users.length, 'user')}, so a rebuild on another day differs`;
    return { rule: 'shadow-day', severity: 'error', message, fix: CAUSES['shadow-day'].fix };
  }
}

const accountsIn = (bytes: Buffer | undefined): string[] => bytes?.toString('latin1').split('\n') ?? [];

/** Formats with a header first, and small files before large ones. */
function withinBudget(files: File[], budget: number): File[] {
  const rank = ({ path, rule }: File): number => (rule ? 0 : hasStamps(path) ? 1 : 2);
  let left = budget;
  return files
    .map((file) => ({ file, rank: rank(file) }))
    .sort((a, b) => a.rank - b.rank || a.file.size - b.file.size)
    .flatMap(({ file }) => (file.size <= left && (left -= file.size) >= 0 ? file : []));
}

function findingOf(file: File, verdict: Verdict, subject: Subject): Finding {
  const stays = nodeAt(subject.image.root, file.path)?.attributes.contentHash === file.contentHash;
  return {
    ...verdict,
    severity: severityAt(subject, stays ? 'rootfs' : 'content', verdict.severity),
    message: stays
      ? verdict.message
      : `${verdict.message}. A later step removes or replaces it, but this layer keeps it`,
    ...placeOf(subject, file.layer, file.path),
  };
}

export async function auditFiles(
  subject: Subject,
  reading: Reading,
  limits: Limits,
): Promise<Findings & { warnings: string[] }> {
  const [own, inherited, unsure, baseShadows]: [Finding[], Finding[], File[], File[]] = [[], [], [], []];
  for (const file of filesOf(subject)) {
    const verdict = byPath(file, subject);
    if (file.layer < subject.origins.baseLayers) {
      if (verdict) inherited.push(findingOf(file, verdict, subject));
      else if (file.rule?.id === 'shadow-day') baseShadows.push(file);
    } else if (verdict) own.push(findingOf(file, verdict, subject));
    else if (worthReading(file, subject)) unsure.push(file);
  }

  const wanted = unsure.length > 0 ? withinBudget([...baseShadows, ...unsure], limits['content-budget']) : [];
  const contents = await reading.readFiles(wanted.map(({ contentHash }) => contentHash));
  const baseAccounts = new Set(
    baseShadows.flatMap(({ contentHash }) => accountsIn(contents.get(contentHash))),
  );
  const inspector = new Inspector(subject, baseAccounts, limits);
  let unread = 0;
  for (const file of unsure) {
    const bytes = contents.get(file.contentHash);
    const verdict = bytes && (await inspector.inspect(file, bytes));
    if (verdict) own.push(findingOf(file, verdict, subject));
    if (!bytes) unread++;
  }

  const warnings: string[] = [];
  if (unread > 0) {
    const remedy = reading.rereadable
      ? 'Raise --limit content-budget'
      : 'Audit a file, not a pipe, or raise --limit content-budget';
    warnings.push(`${count(unread, 'file')} could not be searched for times. ${remedy}`);
  }
  if (inspector.stamps.exhausted)
    warnings.push('not every tar archive was searched for times. Raise --limit nested-size');
  return { own, inherited, warnings };
}
