// Which layers are the base's, and which instruction made each of the others.
import { arrayOr, objectOr, stringOr } from '../../../base/json.js';
import { baseLayerCount, stepText } from '../../../image/manifest/history.js';
import type { Image } from '../../../image/manifest/image.js';
import type { Instruction } from '../../../source/dockerfile/syntax.js';
import type { Plan, Step } from '../../../source/plan/types.js';
import { lineage } from '../dockerfile/lineage.js';

export interface HistoryEntry {
  raw: string;
  step: string;
  /** In seconds since 1970. NaN if it has none. */
  time: number;
  /** Index of the layer that it made, or else of the next one. */
  layer: number;
  makesLayer: boolean;
}

export interface LayerOrigin {
  /** Whether a RUN, or a tool that is no Dockerfile builder, wrote into it. */
  runs: boolean;
  /** `context` and `stage` are known from the Dockerfile. Without it, a COPY is `unknown`. */
  copies?: 'context' | 'stage' | 'unknown';
  /** Where the Dockerfile is at hand, and just one of its instructions made the layer. */
  instruction?: Instruction;
}

export interface Origins {
  baseLayers: number;
  /** By layer. */
  layers: LayerOrigin[];
  history: HistoryEntry[];
  /** The part of `history` that follows the base's. */
  ownHistory: HistoryEntry[];
  /** Those of the target stage and of the stages that it starts from. */
  steps: Step[];
}

const WRITES_FILES = /^(RUN|COPY|ADD)\b/;
const keywordOf = ({ step }: HistoryEntry): string | undefined => WRITES_FILES.exec(step)?.[1];

function historyOf({ config }: Image): HistoryEntry[] {
  let layer = 0;
  return arrayOr(config.history)
    .map(objectOr)
    .map(({ created_by, created, empty_layer }) => {
      const raw = stringOr(created_by) ?? '';
      const makesLayer = empty_layer !== true;
      const time = secondsOf(stringOr(created));
      return { raw, step: stepText(raw), time, makesLayer, layer: makesLayer ? layer++ : layer };
    });
}

/** A time without a zone is read as UTC, not as this machine's. */
export function secondsOf(stamp = ''): number {
  const iso = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?(Z|[+-]\d\d:?\d\d)?$/.exec(stamp);
  return iso ? Date.parse(stamp.replace(' ', 'T') + (iso[1] ? '' : 'Z')) / 1000 : NaN;
}

/** Pairs the history's last writing entries with the Dockerfile's, if they are of the same kinds. */
function align(history: HistoryEntry[], writing: Step[]): Map<HistoryEntry, Step> | undefined {
  const entries = history.filter(keywordOf);
  const last = entries.slice(Math.max(0, entries.length - writing.length));
  const fits = writing.every((step, at) => last[at] && keywordOf(last[at]) === step.instruction.keyword);
  return fits ? new Map(last.map((entry, at) => [entry, writing[at]!])) : undefined;
}

function originOf(all: HistoryEntry[], steps: Map<HistoryEntry, Step> | undefined): LayerOrigin {
  const maker = all.at(-1);
  const writing = all.filter(keywordOf);
  // Steps that left no layer changed nothing, unless buildah folded them all into one (see `layerSteps`).
  const folded =
    writing.some((entry) => !entry.makesLayer && keywordOf(entry) !== 'RUN') || (maker && !keywordOf(maker));
  const entries = folded ? writing : writing.slice(-1);
  const copies = entries.filter((entry) => keywordOf(entry) !== 'RUN');
  const fromContext = (entry: HistoryEntry): boolean => steps?.get(entry)?.origins.length === 0;
  return {
    runs: copies.length < entries.length || entries.length === 0,
    copies:
      copies.length === 0 ? undefined : !steps ? 'unknown' : copies.every(fromContext) ? 'context' : 'stage',
    instruction: entries.length === 1 ? steps?.get(entries[0]!)?.instruction : undefined,
  };
}

/** `matches` is false where the Dockerfile does not fit the image's history, and so is not used. */
export function originsOf(image: Image, plan: Plan | undefined): Origins & { matches: boolean } {
  const history = historyOf(image);
  const stages = plan && !plan.foreign ? lineage(plan, plan.stages.at(-1)!) : [];
  const steps = stages.flatMap((stage) => stage.steps);
  const writing = steps.filter(({ instruction }) => WRITES_FILES.test(instruction.keyword));
  const aligned = stages.length > 0 ? align(history, writing) : undefined;
  const onScratch = aligned && stages[0]!.base.kind === 'scratch';
  const baseLayers = onScratch ? 0 : (baseLayerCount(image, aligned && writing.length) ?? 0);

  const counted = history.filter(({ makesLayer }) => makesLayer).length === image.layers.length;
  const byLayer = image.layers.map((): HistoryEntry[] => []);
  for (const entry of counted ? history : []) byLayer[entry.layer]?.push(entry);

  // The base's last instructions, up to its CMD, make no layer and come before the first own one.
  const gap = history.filter(({ layer, makesLayer }) => layer === baseLayers && !makesLayer);
  const untilWriting = gap.slice(0, gap.some(keywordOf) ? gap.findIndex(keywordOf) : undefined);
  const baseEnd =
    baseLayers > 0 ? untilWriting.findLastIndex(({ step }) => /^(CMD|ENTRYPOINT) /.test(step)) : -1;
  const first = history.findIndex(({ layer }) => layer >= baseLayers);
  return {
    baseLayers,
    layers: byLayer.map((entries) => originOf(entries, aligned)),
    history,
    ownHistory: first < 0 ? [] : history.slice(first + baseEnd + 1),
    steps: aligned ? steps : [],
    matches: stages.length === 0 || history.length === 0 || aligned !== undefined,
  };
}
