import type { ByteString } from '../../base/bytes.js';
import type { Attributes } from '../../image/tree/node.js';
import type { ImageContent } from '../../image/result.js';
import { attributesKey, sameAttributes } from '../../image/tree/attributes.js';
import { append, changeFrom, partitionPoint } from './lists.js';

/** What a path became in one of the image's `steps`. */
export interface Write {
  step: number;
  after?: Attributes;
}

export function sameState(a: Attributes | undefined, b: Attributes | undefined): boolean {
  return a && b ? sameAttributes(a, b) : a === b;
}

const FEW_WRITES = 8;

const keyOf = (state: Attributes | undefined): string => (state ? attributesKey(state) : '');

/** What some paths of one image were after each step. */
export class History {
  readonly #writes = new Map<ByteString, Write[]>();
  /** The steps that removed a directory, and with it all below. */
  readonly #cleared = new Map<ByteString, number[]>();

  /** For paths that many steps write: the first write of each state. */
  readonly #states = new Map<ByteString, Map<string, Write>>();

  constructor(
    private readonly image: ImageContent,
    paths: ReadonlySet<ByteString>,
  ) {
    for (const [step, { changes }] of image.steps.entries()) {
      for (const { path, before, after } of changes) {
        if (paths.has(path)) append(this.#writes, path, { step, after });
        if (before?.type === 'directory' && after?.type !== 'directory') append(this.#cleared, path, step);
      }
    }
  }

  /** The last thing that happened to a path, up to and with a step. */
  at(path: ByteString, step = Infinity): Write | undefined {
    const writes = this.#writes.get(path) ?? [];
    const write = writes[partitionPoint(writes, (one) => one.step <= step) - 1];
    if (!write?.after || this.#cleared.size === 0) return write;
    for (let slash = path.indexOf('/'); slash >= 0; slash = path.indexOf('/', slash + 1)) {
      const removals = this.#cleared.get(path.slice(0, slash)) ?? [];
      const removal = removals[partitionPoint(removals, (at) => at <= write.step)];
      if (removal !== undefined && removal <= step) return { step: removal };
    }
    return write;
  }

  /** When the path came to be in this state, if it ever did. */
  reaching(path: ByteString, state: Attributes | undefined): Write | undefined {
    const writes = this.#writes.get(path) ?? [];
    const all = (): Write[] => [...writes, this.at(path) ?? []].flat();
    if (writes.length <= FEW_WRITES) return all().find(({ after }) => sameState(after, state));
    if (!this.#states.has(path))
      this.#states.set(
        path,
        new Map(
          all()
            .reverse()
            .map((write) => [keyOf(write.after), write]),
        ),
      );
    return this.#states.get(path)!.get(keyOf(state));
  }

  /** The index of the layer behind a write. A step may contain directories that the layers before its own made. */
  layerOf(path: ByteString, { step, after }: Write): number {
    const { layers, steps } = this.image;
    const lowest = (steps[step - 1]?.layer ?? -1) + 1;
    let layer = steps[step]!.layer;
    if (after?.type === 'directory')
      while (layer > lowest && changeFrom(layers[layer]!.changes, path)?.path !== path) layer--;
    return layer;
  }
}
