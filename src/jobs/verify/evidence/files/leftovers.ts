// Files in the image that no instruction can have made: they were deleted from the source, are now ignored or
// excluded, or came from a step that has left the Dockerfile.
import { toText, type ByteString } from '../../../../base/bytes.js';
import { shorten } from '../../../../base/words.js';
import type { HistoryEntry } from '../../../../source/layers/index.js';
import { writesFiles } from '../../../../source/plan/stages.js';
import type { Build } from '../build.js';
import { changesByItself, type OtherReadings } from './builder-differences.js';
import { unlistedPaths, type Copy } from './copy.js';
import type { Findings } from '../findings.js';
import type { OwnHistory } from '../history/own-history.js';
import { isWithin } from '../snapshots.js';

/** What the check of the copied files has found out. */
export interface CopiedFiles {
  copies: Copy[];
  /** Every path that some step accounts for. */
  explained: ReadonlySet<ByteString>;
  others: OtherReadings;
}

/** The files that a layer wrote and that no step accounts for. */
export function unexplainedIn(build: Build, layer: number, explained: ReadonlySet<ByteString>): ByteString[] {
  return (build.image.layers[layer]?.changes ?? [])
    .filter(({ path, after }) => after && after.type !== 'directory' && !explained.has(path))
    .map(({ path }) => path)
    .filter((path) => !changesByItself(build, path));
}

/** Whether only the Dockerfile's COPY and ADD steps can have written into a layer. */
function isMadeByCopies(build: Build, own: OwnHistory, layer: number, entries: HistoryEntry[]): boolean {
  const { steps, target, history } = build;
  const mayRun = steps.some(({ step, doubt }) => doubt || step.instruction.keyword === 'RUN');
  if (target.fromNothing && !mayRun && !history.byKaniko) return true;
  if (!history.countsLayers || entries.length === 0 || (layer === 0 && !target.fromNothing)) return false;
  return entries.every((entry) => own.entries.includes(entry) && (entry.keyword !== 'RUN' || !mayRun));
}

function checkLayer(
  build: Build,
  files: CopiedFiles,
  copies: Copy[],
  layer: number,
  fits: boolean,
): ByteString[] {
  const unlisted = copies.map((copy) => unlistedPaths(build, copy));
  const listed = copies.filter((_, at) => !unlisted[at]!.includes(copies[at]!.destination.path));
  const folders = unlisted.flat();
  return unexplainedIn(build, layer, files.explained).filter((path) => {
    if (folders.some((folder) => isWithin(path, folder))) return false;
    // Files that dsc cannot list may have followed a link out of their destination.
    if (fits && folders.length > 0 && !listed.some(({ destination }) => isWithin(path, destination.path)))
      return false;
    return !copies.some((copy) => files.others.mayWrite(copy, path));
  });
}

export function checkLeftoverFiles(
  build: Build,
  own: OwnHistory,
  files: CopiedFiles,
  findings: Findings,
): void {
  const { image, history, plan } = build;
  const writing = history.entries.filter(writesFiles);
  for (const layer of image.layers.keys()) {
    const entries = writing.filter((entry) => Math.min(entry.layer, image.layers.length - 1) === layer);
    if (!isMadeByCopies(build, own, layer, entries)) continue;
    const fits =
      own.fits &&
      files.copies.every(({ recorded, own }) => recorded || own.step.instruction.keyword === 'FROM');
    const copies = fits ? files.copies.filter((copy) => copy.layer === layer) : files.copies;
    for (const path of checkLayer(build, files, copies, layer, fits)) {
      const name = toText(path);
      const copy = own.hasOtherSteps
        ? undefined
        : copies.find((one) => one.layer === layer && isWithin(path, one.destination.path));
      const step = entries.length === 1 ? `. The history has: ${shorten(entries[0]!.step, 100)}` : '';
      const text = copy
        ? `/${name} is in the image, but is not among the files that this line copies`
        : `/${name} is in the image, but no instruction of ${plan.file} makes it${step}`;
      findings.contradict(copy?.own.step.instruction.line, text, { path: name });
    }
  }
}
