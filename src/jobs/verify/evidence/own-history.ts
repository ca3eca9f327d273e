// Which entries of the image's history belong to the Dockerfile, and which to its base image.
import type { HistoryEntry } from '../../../source/layers/index.js';
import { writesFiles } from '../../../source/plan/stages.js';
import type { Build } from './build.js';
import type { OwnStep } from './chain.js';
import { compareEntry, entryMentions, type Likeness } from './history-text.js';

export interface OwnHistory {
  /** The entry of each RUN, COPY and ADD, if the last entries are of the same kinds as they are. */
  recorded: Map<OwnStep, { entry: HistoryEntry; likeness: Likeness }>;
  /** Whether the history has other steps than the Dockerfile, apart from what each one says. */
  hasOtherSteps: boolean;
  /** Whether nothing speaks against `recorded`. */
  fits: boolean;
  /** The entries that cannot be the base image's. Earlier ones may be the Dockerfile's too. */
  entries: HistoryEntry[];
}

/** Bounds the search for a step's entry, which compares each step with each entry. */
const MOST_SEARCHED = 300;

/**
 * Every builder records a WORKDIR or ENV. If one stands before the first step that writes files, and the history
 * has further such steps between the two, then those were in the Dockerfile as well.
 */
function leadingEntry(build: Build, firstWriter: OwnStep, start: number): number | undefined {
  const before = build.history.entries.slice(0, start);
  const sincePreviousWriter = before.slice(before.findLastIndex(writesFiles) + 1);
  const leading = build.steps.slice(0, build.steps.indexOf(firstWriter));
  for (const { step, doubt } of leading.slice(-MOST_SEARCHED)) {
    const { keyword } = step.instruction;
    if (doubt || (keyword !== 'WORKDIR' && keyword !== 'ENV')) continue;
    if (sincePreviousWriter.some((entry) => entry.keyword === keyword)) continue;
    const text = step.words.map((word) => word.text).join(' ');
    const at = before.findLastIndex((entry) => entry.keyword === keyword && entryMentions(entry, text));
    if (at >= 0) return at;
  }
  return undefined;
}

/** Where the history does not fit, the Dockerfile's part starts at the first of its steps that can be found. */
function firstRecognized(build: Build, writers: OwnStep[]): number | undefined {
  const { entries } = build.history;
  const searched = entries.slice(-MOST_SEARCHED);
  for (const own of writers.slice(0, MOST_SEARCHED)) {
    const entry = searched.findLast((one) => compareEntry(build, one, own) === 'same');
    if (entry) return entries.indexOf(entry);
  }
  return undefined;
}

export function ownHistoryOf(build: Build): OwnHistory {
  const { history, steps, target } = build;
  const all = steps.filter(({ step }) => writesFiles(step.instruction));
  const align = (writers: OwnStep[]): HistoryEntry[] | undefined =>
    history.countsLayers ? history.align(writers.map(({ step }) => step)) : undefined;
  // The history need not have the steps that the build may have skipped.
  const writers = all.slice(all.findLastIndex(({ doubt }) => doubt) + 1);
  const aligned = align(writers);
  const recorded: OwnHistory['recorded'] = new Map();
  for (const [at, entry] of (aligned ?? []).entries())
    recorded.set(writers[at]!, { entry, likeness: compareEntry(build, entry, writers[at]!) });

  const isWhole = target.fromNothing && writers.length === all.length;
  const hasOtherSteps =
    history.complete && (!aligned || (isWhole && history.entries.filter(writesFiles).length > all.length));
  const fits =
    aligned !== undefined &&
    !hasOtherSteps &&
    [...recorded.values()].every(({ likeness }) => likeness !== 'different');
  if (!history.complete)
    return { recorded, hasOtherSteps, fits, entries: fits && history.byKaniko ? aligned : [] };

  const start = isWhole ? 0 : fits ? history.entries.indexOf(aligned[0]!) : firstRecognized(build, writers);
  if (start === undefined || start < 0) return { recorded, hasOtherSteps, fits, entries: [] };
  const leading = fits && !isWhole ? leadingEntry(build, writers[0]!, start) : undefined;
  const entries = history.entries.slice(leading ?? start);
  return leading === undefined
    ? { recorded, hasOtherSteps, fits, entries }
    : { recorded, hasOtherSteps: true, fits: false, entries };
}
