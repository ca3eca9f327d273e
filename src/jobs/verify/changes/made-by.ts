// Which layer and which line of the Dockerfile a change comes from.
import { toText, type ByteString } from '../../../base/bytes.js';
import type { ImageContent } from '../../../image/result.js';
import type { Instruction } from '../../../source/dockerfile/syntax.js';
import { originsOf, type Origins } from '../../../source/layers/index.js';
import { lineage } from '../../../source/plan/stages.js';
import type { Plan } from '../../../source/plan/types.js';
import { imageEntry, instructionText } from '../lock/entry.js';
import type { LockedLayer, LockRecord } from '../lock/lock.js';
import { hiddenWrites, withAllBelow, writtenPaths, type WrittenPath } from '../summary/written.js';
import type { MadeBy } from './types.js';

const stepsOf = (layers: LockedLayer[]): string => layers.flatMap(({ step }) => step ?? []).join();

const ofInstruction = ({ line, text }: Instruction): MadeBy => ({ line, step: instructionText(text) });

/** An image's layers beside those of its record. */
export class BuildLayers {
  readonly baseChanged: boolean;
  readonly written: WrittenPath;
  readonly origins: Origins;
  readonly #baseLayers: number;
  /** The build's own layers whose files are not those of a recorded layer. */
  readonly #differing: number[];
  readonly #layerByFolder = new Map<WrittenPath, number | undefined>();

  constructor(
    private readonly image: ImageContent,
    record: LockRecord,
    private readonly plan: Plan | undefined,
  ) {
    const { layers } = imageEntry(image);
    const origins = (this.origins = originsOf(image, plan));
    const recordedCount = record.baseLayers ?? origins.baseLayers;
    const recordedBase = stepsOf(record.layers.slice(0, recordedCount));
    // If the record could not tell where the base image ends, its summary covers all layers.
    const count = origins.baseKnown && recordedCount > 0 ? origins.baseLayers : recordedCount;
    this.#baseLayers = count;
    this.baseChanged = stepsOf(layers.slice(0, count)) !== recordedBase;
    this.written = writtenPaths(image, count);
    const known = new Set(record.layers.map(({ step }) => step));
    this.#differing = layers.flatMap(({ step }, at) => (at >= count && step && !known.has(step) ? at : []));
  }

  get from(): MadeBy {
    const from = !this.plan || this.plan.foreign ? undefined : lineage(this.plan)[0]?.steps[0]?.instruction;
    return from ? ofInstruction(from) : {};
  }

  /** The path itself if the build wrote to it or below it. Otherwise the nearest such directory above it. */
  #nearest(path: ByteString): WrittenPath {
    let written = this.written;
    for (const name of path.split('/')) {
      const child = written.children?.get(name);
      if (!child) break;
      written = child;
    }
    return written;
  }

  /** The layer that wrote the file that the image has at a path. Undefined if the file is the base image's. */
  lastWriter(path: ByteString): number | undefined {
    const written = this.#nearest(path);
    return written.path === path ? written.writes.at(-1)?.layer : undefined;
  }

  /** The layer that wrote a changed path. For a directory, or a path that is gone, the first differing layer that wrote near it. */
  layerOf(path: ByteString, hidden = false): number | undefined {
    const written = this.#nearest(path);
    if (written.path !== path || written.children) return this.#firstDifferingLayerIn(written);
    const layers = (hidden ? hiddenWrites(written) : written.writes.slice(-1)).map(({ layer }) => layer);
    return layers.find((layer) => this.#differing.includes(layer)) ?? layers[0];
  }

  #firstDifferingLayerIn(folder: WrittenPath): number | undefined {
    if (!this.#layerByFolder.has(folder)) {
      const layers = new Set(withAllBelow(folder).flatMap(({ writes }) => writes.map(({ layer }) => layer)));
      this.#layerByFolder.set(
        folder,
        this.#differing.find((layer) => layers.has(layer)) ?? this.#differing[0],
      );
    }
    return this.#layerByFolder.get(folder);
  }

  madeBy(layer: number | undefined, path: ByteString): MadeBy {
    if (layer === undefined || layer < this.#baseLayers) return {};
    const instruction = this.origins.fileOrigin(layer, toText(path))?.step.instruction;
    return {
      layer: layer + 1,
      ...(instruction ? ofInstruction(instruction) : { step: this.image.layers[layer]!.step }),
    };
  }
}
