// This folder works out which instruction of a Dockerfile made which layer, and which file, of an image.
import { baseLayerCount } from '../../image/manifest/history.js';
import type { Image } from '../../image/manifest/image.js';
import type { Instruction } from '../dockerfile/syntax.js';
import { lineage, writesFiles } from '../plan/stages.js';
import type { Plan, Step } from '../plan/types.js';
import { History, historyOf, type HistoryEntry } from './history.js';
import { traceFile, type FileOrigin } from './trace.js';

export { History, secondsOf, type HistoryEntry } from './history.js';
export type { FileOrigin } from './trace.js';

export interface LayerOrigin {
  /** Whether a RUN, or a tool that is no Dockerfile builder, wrote into it. */
  runs: boolean;
  /** `context` and `stage` are known from the Dockerfile. Without it, a COPY is `unknown`. */
  copies?: 'context' | 'stage' | 'unknown';
  /** The Dockerfile's steps that wrote into it, in order. buildah without `--layers` puts several into one. */
  steps: Step[];
  /** Set if just one instruction of the Dockerfile made the layer. */
  instruction?: Instruction;
}

export interface Origins {
  /** How many of the layers come from the base image. 0 if nothing tells. */
  baseLayers: number;
  /** Whether anything told where the base image ends. */
  baseKnown: boolean;
  /** By layer. */
  layers: LayerOrigin[];
  history: HistoryEntry[];
  /** The part of `history` that follows the base image's. */
  ownHistory: HistoryEntry[];
  /** The steps of the target stage and of the stages that it starts from. */
  steps: Step[];
  /** False if the Dockerfile does not fit the image's history. It is then not used. */
  matches: boolean;
  /**
   * The step that most likely made a file of a layer (counted from 0), following `COPY --from` into its stage.
   * `path` is text, with or without a leading `/`. Undefined for the base image's layers, and without a Dockerfile.
   */
  fileOrigin(layer: number, path: string): FileOrigin | undefined;
}

type StepsByEntry = Map<HistoryEntry, Step>;

function layerOrigin(all: HistoryEntry[], stepsByEntry: StepsByEntry | undefined): LayerOrigin {
  const maker = all.at(-1);
  const writing = all.filter(writesFiles);
  // Steps that left no layer changed nothing, unless buildah folded them all into one (see `layerSteps`).
  const folded =
    writing.some((entry) => !entry.makesLayer && entry.keyword !== 'RUN') || (maker && !writesFiles(maker));
  const entries = folded ? writing : writing.slice(-1);
  const steps = entries.flatMap((entry) => stepsByEntry?.get(entry) ?? []);
  const copies = entries.filter((entry) => entry.keyword !== 'RUN');
  const fromContext = copies.every((entry) => stepsByEntry?.get(entry)?.origins.length === 0);
  const copied = !stepsByEntry ? 'unknown' : fromContext ? 'context' : 'stage';
  return {
    runs: copies.length < entries.length || entries.length === 0,
    copies: copies.length > 0 ? copied : undefined,
    steps,
    instruction: entries.length === 1 ? steps[0]?.instruction : undefined,
  };
}

function historyAfterBase(history: HistoryEntry[], baseLayers: number): HistoryEntry[] {
  // The base's last instructions, up to its CMD, make no layer and come before the first own one.
  const gap = history.filter(({ layer, makesLayer }) => layer === baseLayers && !makesLayer);
  const untilWriting = gap.slice(0, gap.some(writesFiles) ? gap.findIndex(writesFiles) : undefined);
  const baseEnd =
    baseLayers > 0 ? untilWriting.findLastIndex(({ step }) => /^(CMD|ENTRYPOINT) /.test(step)) : -1;
  const first = history.findIndex(({ layer }) => layer >= baseLayers);
  return first < 0 ? [] : history.slice(first + baseEnd + 1);
}

/** Matches an image's history to the plan of its build. Without a plan, only the history is used. */
export function originsOf(image: Pick<Image, 'config' | 'layers'>, plan?: Plan): Origins {
  const history = new History(image);
  const stages = plan && !plan.foreign ? lineage(plan) : [];
  const steps = stages.flatMap((stage) => stage.steps);
  const writing = steps.filter(({ instruction }) => writesFiles(instruction));
  const aligned = stages.length > 0 ? history.align(writing) : undefined;
  const stepsByEntry = aligned && new Map(aligned.map((entry, at) => [entry, writing[at]!]));
  const onScratch = stages[0]?.base.kind === 'scratch' && (aligned !== undefined || !history.countsLayers);
  const ordered = { config: { history: historyOf(image.config) }, layers: image.layers };
  const baseLayers = onScratch ? 0 : baseLayerCount(ordered, aligned && writing.length);

  const entriesByLayer = image.layers.map((): HistoryEntry[] => []);
  for (const entry of history.countsLayers ? history.entries : []) entriesByLayer[entry.layer]?.push(entry);
  const layers = entriesByLayer.map((entries) => layerOrigin(entries, stepsByEntry));
  return {
    baseLayers: baseLayers ?? 0,
    baseKnown: baseLayers !== undefined,
    layers,
    history: history.entries,
    ownHistory: historyAfterBase(history.entries, baseLayers ?? 0),
    steps: aligned ? steps : [],
    matches: stages.length === 0 || history.entries.length === 0 || aligned !== undefined,
    fileOrigin: (layer, path) => plan && traceFile(plan, layers[layer]?.steps ?? [], path),
  };
}
