import type { ByteString } from '../base/bytes.js';
import type { Attributes } from '../content/node.js';
import type { ImageContent } from '../content/reading.js';
import { sameAttributes } from '../content/tree.js';
import { changeFrom } from './align.js';

/** What a path became in one of the image's `steps`. */
export interface Write {
  step: number;
  after?: Attributes;
}

export function sameState(a: Attributes | undefined, b: Attributes | undefined): boolean {
  return a && b ? sameAttributes(a, b) : a === b;
}

/** What some paths of one image were after each step. */
export class History {
  readonly #writes = new Map<ByteString, Write[]>();
  /** The steps that removed a directory, and with it all below. */
  readonly #cleared = new Map<ByteString, number[]>();

  constructor(
    private readonly image: ImageContent,
    paths: ReadonlySet<ByteString>,
  ) {
    const append = <T>(lists: Map<ByteString, T[]>, path: ByteString, item: T): void =>
      void (lists.get(path)?.push(item) ?? lists.set(path, [item]));
    for (const [step, { changes }] of image.steps.entries()) {
      for (const { path, before, after } of changes) {
        if (paths.has(path)) append(this.#writes, path, { step, after });
        if (before?.type === 'directory' && after?.type !== 'directory') append(this.#cleared, path, step);
      }
    }
  }

  /** The last thing that happened to a path, up to and with a step. */
  at(path: ByteString, step = Infinity): Write | undefined {
    const write = this.#writes.get(path)?.findLast((one) => one.step <= step);
    if (!write?.after || this.#cleared.size === 0) return write;
    for (let slash = path.indexOf('/'); slash >= 0; slash = path.indexOf('/', slash + 1)) {
      const removal = this.#cleared.get(path.slice(0, slash))?.find((at) => at > write.step && at <= step);
      if (removal !== undefined) return { step: removal };
    }
    return write;
  }

  /** When the path came to be in this state, if it ever did. */
  reaching(path: ByteString, state: Attributes | undefined): Write | undefined {
    return [...(this.#writes.get(path) ?? []), this.at(path)].find(
      (write) => write && sameState(write.after, state),
    );
  }

  /** The index of the layer behind a write. A step may hold directories that the layers before its own made. */
  layerOf(path: ByteString, { step, after }: Write): number {
    const { layers, steps } = this.image;
    const lowest = (steps[step - 1]?.layer ?? -1) + 1;
    let layer = steps[step]!.layer;
    if (after?.type === 'directory')
      while (layer > lowest && changeFrom(layers[layer]!.changes, path)?.path !== path) layer--;
    return layer;
  }
}
