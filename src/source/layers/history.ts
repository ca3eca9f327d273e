// What an image's history says about its build: which builder ran, and which layer has the files of each step.
import { arrayOr, objectOr, stringOr, type JsonObject } from '../../base/json.js';
import { stepText } from '../../image/manifest/history.js';
import type { Image } from '../../image/manifest/image.js';
import { writesFiles } from '../plan/stages.js';
import type { Step } from '../plan/types.js';

export interface HistoryEntry {
  /** `created_by`, as the builder wrote it. It may contain the values of build arguments. */
  raw: string;
  /** The same, as a Dockerfile would spell it. */
  step: string;
  /** Empty for an entry that no instruction made. */
  keyword: string;
  /** In seconds since 1970. NaN if it has none. */
  time: number;
  /** Index of the layer that it made, or else of the next one. */
  layer: number;
  makesLayer: boolean;
  /** The base image, which buildah names on the first entry after it. */
  base?: string;
}

const KEYWORD = /^[A-Z]{3,11}\b/;
const NO_COMMAND = '#(nop)';

/** The classic builder and buildah record a RUN as its command alone. */
function keywordOf(text: string): string {
  const mark = text.startsWith('RUN ') ? -1 : text.indexOf(NO_COMMAND);
  if (mark >= 0) return KEYWORD.exec(text.slice(mark + NO_COMMAND.length).trimStart())?.[0] ?? '';
  return KEYWORD.exec(text)?.[0] ?? (text === '' ? '' : 'RUN');
}

/** A time without a zone is read as UTC, not as this machine's. */
export function secondsOf(stamp = ''): number {
  const iso = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?(Z|[+-]\d\d:?\d\d)?$/.exec(stamp);
  return iso ? Date.parse(stamp.replace(' ', 'T') + (iso[1] ? '' : 'Z')) / 1000 : NaN;
}

const isFiller = ({ comment }: JsonObject): boolean =>
  stringOr(comment)?.startsWith('buildkit.exporter.') ?? false;

/**
 * For each base layer that has no entry, as after a FROM that names a directory, BuildKit adds one at the end.
 * This moves them to the start, where they belong.
 */
export function historyOf(config: JsonObject): JsonObject[] {
  const written = arrayOr(config.history).map(objectOr);
  const end = written.findLastIndex((entry) => !isFiller(entry)) + 1;
  return [...written.slice(end).map(({ comment }) => ({ comment: comment! })), ...written.slice(0, end)];
}

export class History {
  readonly entries: HistoryEntry[];
  readonly byBuildKit: boolean;
  readonly byKaniko: boolean;
  /** buildah's flags can set and unset any variable or label. */
  readonly mayBeBuildah: boolean;
  /** Whether it has an entry for every instruction, as Docker and buildah write it. */
  readonly complete: boolean;
  /** Whether it has as many entries that made a layer as the image has layers. */
  readonly countsLayers: boolean;
  /** Whether every COPY has a layer of its own, so that no later step can have hidden its files. */
  readonly layered: boolean;

  constructor({ config, layers }: Pick<Image, 'config' | 'layers'>) {
    const written = historyOf(config);
    let layer = 0;
    this.entries = written.map(({ created_by, created, empty_layer, comment }) => {
      const raw = stringOr(created_by) ?? '';
      const makesLayer = empty_layer !== true;
      const time = secondsOf(stringOr(created));
      // With --layers, buildah also names each intermediate image by its ID.
      const base = /^FROM (?!scratch$|[0-9a-f]{12,64}$)(.*)/.exec(stringOr(comment) ?? '')?.[1];
      const described = { raw, step: stepText(raw), keyword: keywordOf(raw), time, makesLayer, base };
      return { ...described, layer: makesLayer ? layer++ : layer };
    });
    this.countsLayers = layer === layers.length;

    const squashed = /^merge |^create new from /.test(stringOr(written.at(-1)?.comment) ?? '');
    const last = written.at(squashed ? -2 : -1);
    const lastEntry = this.entries.at(squashed ? -2 : -1);
    const marked = this.entries.some(({ raw }) => raw.includes(NO_COMMAND));
    this.byBuildKit = stringOr(last?.comment)?.startsWith('buildkit.dockerfile') ?? false;
    this.byKaniko = last?.author === 'kaniko';
    const labelled = objectOr(objectOr(config.config).Labels)['io.buildah.version'] !== undefined;
    this.mayBeBuildah = !this.byBuildKit && (labelled || (marked && !config.docker_version));
    const usual =
      marked && (written.length > 1 || !this.mayBeBuildah) && Boolean(lastEntry?.keyword) && !this.byKaniko;
    this.complete = this.byBuildKit || usual;
    const copiesShare = this.entries.some(
      ({ keyword, makesLayer }) => !makesLayer && (keyword === 'COPY' || keyword === 'ADD'),
    );
    this.layered = this.complete && this.countsLayers && !squashed && (this.byBuildKit || !copiesShare);
  }

  /** The last RUN, COPY and ADD entries, if they are of the same kinds as these steps, in the same order. */
  align(steps: Step[]): HistoryEntry[] | undefined {
    const writing = this.entries.filter(writesFiles);
    const own = writing.slice(Math.max(0, writing.length - steps.length));
    return steps.every(({ instruction }, at) => own[at]?.keyword === instruction.keyword) ? own : undefined;
  }
}
