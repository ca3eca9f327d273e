// A file agrees if the image ever held it as it was copied. One that does not is a contradiction only if
// nothing else explains that: not a later step in the same layer, a variable, or a builder's own reading.
import { toText, type ByteString } from '../../../base/bytes.js';
import type { Attributes } from '../../../image/tree/node.js';
import { writesFiles } from '../../../source/plan/stages.js';
import type { Build } from './build.js';
import { copyOf, type Copy, type Later, type Writer } from './copy.js';
import { changesByItself, OtherReadings } from './builder-differences.js';
import { whyIgnored, whyNotCopied, whyNotThere, whyReplaced } from './why-missing.js';
import { Destination, type Expected } from './expected.js';
import type { Findings } from './findings.js';
import { recordsCommand } from './history-text.js';
import { isWithin, Layers } from './snapshots.js';
import { mismatchOf } from './mismatch.js';

function groupBy<Key, Item>(items: Item[], keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

class FileCheck {
  readonly #layers: Layers;
  readonly #others: OtherReadings;
  /** Every path that some step accounts for. */
  readonly #explained = new Set<ByteString>();

  constructor(
    private readonly build: Build,
    private readonly findings: Findings,
  ) {
    this.#layers = new Layers(build.image);
    this.#others = new OtherReadings(build);
  }

  async run(writers: Writer[]): Promise<void> {
    const copiesByLayer: Copy[][] = [];
    for (const group of groupBy(writers, ({ layer }) => layer).values())
      copiesByLayer.push(await this.#checkLayer(group));
    for (const copies of copiesByLayer) if (this.#isAllOfItsLayer(copies)) this.#checkLeftovers(copies);
  }

  async #checkLayer(writers: Writer[]): Promise<Copy[]> {
    const later: Later = { written: new Map(), unknown: new Map(), copies: [] };
    for (const writer of writers.toReversed()) {
      const { keyword, line } = writer.own.step.instruction;
      const reason = `the ${keyword} of line ${line} may have changed it, and no layer lies between them`;
      if (keyword === 'RUN') {
        later.unknown.set('', reason);
        continue;
      }
      const copy = await copyOf(this.build, writer, this.#layers.after(writer.layer), later);
      this.#checkCopy(copy, later);
      later.copies.push(copy);
      if (copy.opaque)
        this.findings.skip(line, 'it copies from a stage, an image or a URL, or unpacks what dsc cannot');
      if (copy.destinationDoubt) later.unknown.set('', reason);
      else if (!copy.listed) later.unknown.set(copy.destination.path, reason);
    }
    return later.copies;
  }

  #checkCopy(copy: Copy, later: Later): void {
    const { line } = copy.own.step.instruction;
    let agreeing = 0;
    for (const [path, items] of groupBy(copy.items, (item) => copy.destination.of(item))) {
      this.#explained.add(path);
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
    const fits = (found: Attributes | undefined): boolean => !mismatchOf(this.build, item, owner, found);
    if (fits(destination.snapshot.at(path))) return true;
    // A builder may write through a link that is in the way, and a later step may have replaced that link.
    const before = new Destination(own, this.#layers.after(layer - 1));
    const earlier = before.of(item);
    const places = [path, destination.snapshot.resolve(path), earlier, before.snapshot.resolve(earlier)];
    const place = places.find((one) => this.#layers.versionsOf(one).some(fits));
    if (place !== undefined) this.#explained.add(place);
    return place !== undefined;
  }

  #judge(copy: Copy, items: Expected[], path: ByteString, later: Later): void {
    const { build } = this;
    const { line } = copy.own.step.instruction;
    const item = items.at(-1)!;
    const wroteIt = build.history.layered && copy.recorded && this.#layers.writes(copy.layer, path);
    const reason =
      whyNotCopied(build, copy, item) ??
      (wroteIt ? undefined : whyIgnored(build, this.#others, copy, item)) ??
      whyNotThere(build, this.#layers, copy, items, path, later) ??
      whyReplaced(this.#others, later, path);
    if (reason) return this.findings.skip(line, reason);
    const mismatch = mismatchOf(build, item, copy.owner, copy.destination.snapshot.at(path))!;
    this.findings.contradict(line, `/${toText(path)} ${mismatch}`, { path: toText(path) });
  }

  /** Whether these steps alone made their layer, and all that they write is known. */
  #isAllOfItsLayer(copies: Copy[]): boolean {
    const { history, image, fromNothing } = this.build;
    const { layer = 0, recorded } = copies[0] ?? {};
    const recordedHere = history.entries.filter(
      (entry) => Math.min(entry.layer, image.layers.length - 1) === layer && writesFiles(entry),
    );
    if (!recorded || recordedHere.length !== copies.length || (layer === 0 && !fromNothing)) return false;
    const isKnown = ({ listed, destinationDoubt, items }: Copy): boolean =>
      listed && !destinationDoubt && !items.some(({ archive }) => archive);
    const writesHere = ({ items, destination }: Copy): boolean =>
      items.some((item) => item.type !== 'directory' && this.#layers.writes(layer, destination.of(item)));
    return copies.every(isKnown) && copies.some(writesHere);
  }

  /** A file that was deleted from the source, or is now ignored. */
  #checkLeftovers(copies: Copy[]): void {
    for (const { path, after } of this.build.image.layers[copies[0]!.layer]!.changes) {
      if (
        !after ||
        after.type === 'directory' ||
        this.#explained.has(path) ||
        changesByItself(this.build, path)
      )
        continue;
      const copy = copies.find(({ destination }) => isWithin(path, destination.path));
      if (!copy || copies.some((one) => this.#others.placesOf(one).has(path))) continue;
      const text = `/${toText(path)} is in the image, but is not among the files that this line copies`;
      this.findings.contradict(copy.own.step.instruction.line, text, { path: toText(path) });
    }
  }
}

/** Checks what the target, and the stages that it starts from, copy from this machine. */
export async function checkFiles(build: Build, findings: Findings): Promise<void> {
  const { history, image, steps, evaluation } = build;
  const writing = steps.filter(({ step }) => writesFiles(step.instruction));
  if (image.platform.startsWith('windows')) return findings.skip(undefined, 'the files of a Windows image');
  const entries = history.countsLayers ? history.align(writing.map(({ step }) => step)) : undefined;
  if (!entries && history.complete && !writing.some(({ doubt }) => doubt)) {
    findings.warn(undefined, `the image's history has other RUN, COPY and ADD steps than ${build.plan.file}`);
  }
  const selectionsOf = new Map(evaluation.parts.map(({ part, selections }) => [part.step, selections]));
  const writers = writing.map((own, at): Writer => {
    const recorded = entries?.[at];
    return {
      own,
      selections: selectionsOf.get(own.step)!,
      recorded,
      layer: Math.min(recorded?.layer ?? Infinity, image.layers.length - 1),
    };
  });
  for (const { own, recorded } of history.complete ? writers : []) {
    const { keyword, line } = own.step.instruction;
    if (keyword === 'RUN' && recorded && !own.doubt && !recordsCommand(recorded, own.step)) {
      findings.warn(line, "the image's history records another command for this RUN");
    }
  }
  await new FileCheck(build, findings).run(writers);
}
