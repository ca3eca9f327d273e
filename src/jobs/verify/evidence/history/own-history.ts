// Which entries of the image's history belong to the Dockerfile, and which to its base image.
import type { HistoryEntry } from '../../../../source/layers/index.js';
import { writesFiles } from '../../../../source/plan/stages.js';
import type { Build } from '../build.js';
import type { OwnStep } from '../chain.js';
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

function recordedSteps(build: Build, writers: OwnStep[]): OwnHistory['recorded'] | undefined {
  const { history } = build;
  const aligned = history.countsLayers ? history.align(writers.map(({ step }) => step)) : undefined;
  const pairs = aligned?.map(
    (entry, at) => [writers[at]!, { entry, likeness: compareEntry(build, entry, writers[at]!) }] as const,
  );
  return pairs && new Map(pairs);
}

export function ownHistoryOf(build: Build): OwnHistory {
  const { history, steps, target } = build;
  const all = steps.filter(({ step }) => writesFiles(step.instruction));
  // The history need not have the steps that the build may have skipped.
  const writers = all.slice(all.findLastIndex(({ doubt }) => doubt) + 1);
  const isAllOwn = target.fromNothing && writers.length === all.length;
  const recorded = recordedSteps(build, writers);
  const pairs = [...(recorded?.values() ?? [])];
  const hasExtraSteps = isAllOwn && history.entries.filter(writesFiles).length > all.length;
  const hasOtherSteps = history.complete && (!recorded || hasExtraSteps);
  const fits =
    recorded !== undefined && !hasOtherSteps && pairs.every(({ likeness }) => likeness !== 'different');
  const own: OwnHistory = {
    recorded: recorded ?? new Map<OwnStep, never>(),
    hasOtherSteps,
    fits,
    entries: [],
  };
  const from = (start: number | undefined): HistoryEntry[] =>
    start === undefined ? [] : history.entries.slice(start);

  if (!history.complete)
    return fits && history.byKaniko ? { ...own, entries: pairs.map(({ entry }) => entry) } : own;
  if (isAllOwn) return { ...own, entries: history.entries };
  if (!fits || pairs.length === 0) return { ...own, entries: from(firstRecognized(build, writers)) };
  const start = history.entries.indexOf(pairs[0]!.entry);
  const leading = leadingEntry(build, writers[0]!, start);
  if (leading === undefined) return { ...own, entries: from(start) };
  return { ...own, hasOtherSteps: true, fits: false, entries: from(leading) };
}
