// This folder checks the files that COPY and ADD put into the image.
// A file agrees if the image ever had it as it was copied. One that does not is a contradiction only if
// nothing else explains that: not a later step in the same layer, a variable, or a builder's own reading.
import { toText, type ByteString } from '../../../../base/bytes.js';
import { shorten } from '../../../../base/words.js';
import type { Attributes } from '../../../../image/tree/node.js';
import { writesFiles } from '../../../../source/plan/stages.js';
import type { Build } from '../build.js';
import { OtherReadings } from './builder-differences.js';
import { checkLeftoverFiles, unexplainedIn } from './leftovers.js';
import { copyOf, unlistedPaths, type Copy, type Later, type Writer } from './copy.js';
import { Destination } from './destination.js';
import type { Expected } from './expected.js';
import type { Findings } from '../findings.js';
import { mismatchOf } from './mismatch.js';
import type { OwnHistory } from '../history/own-history.js';
import { isWithin } from '../snapshots.js';
import { Stages } from '../stages/index.js';
import { whyChangedInStage, whyIgnored, whyNotCopied, whyNotThere, whyReplaced } from './why-missing.js';

function groupBy<Key, Item>(items: Item[], keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

class FileCheck {
  readonly copies: Copy[] = [];
  readonly explained = new Set<ByteString>();
  readonly others: OtherReadings;
  readonly #stages: Stages;
  /** Files that differ from the source, and that a RUN of their stage may have changed. */
  readonly #suspects: [Copy, ByteString][] = [];

  constructor(
    private readonly build: Build,
    own: OwnHistory,
    private readonly findings: Findings,
  ) {
    this.#stages = new Stages(build, own);
    this.others = new OtherReadings(build, this.#stages.localSteps);
  }

  /** `writers` are the steps that share one layer. */
  async checkLayer(writers: Writer[]): Promise<void> {
    const later: Later = { written: new Map(), unknown: new Map(), copies: [] };
    for (const writer of writers.toReversed()) {
      const { keyword, line } = writer.own.step.instruction;
      const reason = `the ${keyword} of line ${line} may have changed it, and no layer lies between them`;
      if (keyword === 'RUN') {
        later.unknown.set('', reason);
        continue;
      }
      const copy = await copyOf(this.build, writer, await this.#stages.expectationOf(writer.own), later);
      this.#checkCopy(copy, later);
      later.copies.push(copy);
      this.copies.push(copy);
      for (const path of unlistedPaths(this.build, copy)) later.unknown.set(path, reason);
    }
  }

  /** Says which steps copied files that dsc could not trace back to the source. */
  reportUnlisted(): void {
    for (const { own, items, unlisted, layer, destination } of this.copies) {
      if (unlisted.length === 0) continue;
      const isHere = (path: ByteString): boolean => isWithin(path, destination.path);
      if (items.length > 0 && !unexplainedIn(this.build, layer, this.explained).some(isHere)) continue;
      const reason = 'it copies files that a RUN made, or from an image or a URL, or unpacks what dsc cannot';
      this.findings.skip(own.step.instruction.line, reason);
    }
  }

  /** Most RUN lines leave their source files as they are, so these are worth a warning. */
  reportSuspects(): void {
    for (const [{ own }, suspects] of groupBy(this.#suspects, ([copy]) => copy)) {
      const names = shorten(suspects.map(([, path]) => `/${toText(path)}`).join(', '), 200);
      const text = `the image is stale, unless a RUN of the other stage changes what differs from the source: ${names}`;
      this.findings.warn(own.step.instruction.line, text);
    }
  }

  #checkCopy(copy: Copy, later: Later): void {
    const { line } = copy.own.step.instruction;
    let agreeing = 0;
    for (const [path, items] of groupBy(copy.items, (item) => copy.destination.of(item))) {
      this.explained.add(path);
      if (later.written.has(path)) continue;
      const item = items.at(-1)!;
      later.written.set(path, item);
      if (!item.counts) continue;
      if (item.type === 'other')
        this.findings.skip(line, 'it is a special file, or a hard link in an archive');
      // Builders do not agree on which of two sources with one name comes last.
      else if (items.some((one) => this.#agrees(copy, one, path))) agreeing++;
      else this.#judge(copy, items, path, later);
    }
    this.findings.agree(agreeing);
    if (agreeing > 0 && copy.owner.doubt)
      this.findings.skip(line, `the owner of its files: ${copy.owner.doubt}`);
  }

  #agrees({ destination, owner, layer, own }: Copy, item: Expected, path: ByteString): boolean {
    const { layers } = this.build;
    const fits = (found: Attributes | undefined): boolean => !mismatchOf(item, owner, found);
    if (fits(destination.tree.at(path))) return true;
    // A builder may write through a link that is in the way, and a later step may have replaced that link.
    const before = new Destination(own, layers.after(layer - 1));
    const earlier = before.of(item);
    const places = [path, destination.tree.resolve(path), earlier, before.tree.resolve(earlier)];
    for (const place of places) this.explained.add(place);
    return places.some((place) => layers.versionsOf(place).some(fits));
  }

  #judge(copy: Copy, items: Expected[], path: ByteString, later: Later): void {
    const { build, others } = this;
    const { line } = copy.own.step.instruction;
    const item = items.at(-1)!;
    const found = copy.destination.tree.at(path);
    const wroteIt =
      !item.staged && build.history.layered && copy.recorded && build.layers.writes(copy.layer, path);
    const reason =
      whyNotCopied(build, copy, item) ??
      (wroteIt ? undefined : whyIgnored(others, item)) ??
      whyChangedInStage(this.#stages, others, copy, item, path) ??
      whyNotThere(build, copy, items, path, later) ??
      whyReplaced(others, later, path);
    if (reason) return this.findings.skip(line, reason);
    const run = item.staged?.laterRun?.step.instruction.line;
    if (run === undefined) {
      const text = `/${toText(path)} ${mismatchOf(item, copy.owner, found)}`;
      return this.findings.contradict(line, text, { path: toText(path) });
    }
    this.findings.skip(line, `it differs from the source, but the RUN of line ${run} may have changed it`);
    if (found?.type === 'file' && found.contentHash !== item.content) this.#suspects.push([copy, path]);
  }
}

/** Checks the files that reach the image from this machine, directly or through other stages. */
export async function checkFiles(build: Build, own: OwnHistory, findings: Findings): Promise<void> {
  const { image, steps } = build;
  if (image.platform.startsWith('windows')) return findings.skip(undefined, 'the files of a Windows image');
  const last = image.layers.length - 1;
  const writers = steps
    .filter(({ step: { instruction } }) => writesFiles(instruction) || instruction.keyword === 'FROM')
    .map((step): Writer => {
      const recorded = own.recorded.get(step)?.entry;
      const isBase = step.step.instruction.keyword === 'FROM' && build.history.layered;
      return { own: step, recorded, layer: isBase ? 0 : Math.min(recorded?.layer ?? last, last) };
    });
  const check = new FileCheck(build, own, findings);
  for (const group of groupBy(writers, ({ layer }) => layer).values()) await check.checkLayer(group);
  check.reportUnlisted();
  check.reportSuspects();
  checkLeftoverFiles(build, own, check, findings);
}
