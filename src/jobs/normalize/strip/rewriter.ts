// Strips one image: it has the plan of the layers, and sets the time stamps in their files.
import type { ByteString } from '../../../base/bytes.js';
import { ContentHash } from '../../../base/content-hash.js';
import type { Limits } from '../../../base/limits.js';
import { piecesOf, type ByteSource } from '../../../formats/byte-source.js';
import type { Spool } from '../../../formats/spool.js';
import { cleanPath } from '../../../formats/tar/path.js';
import type { ImageContent, LayerContent } from '../../../image/result.js';
import type { Attributes } from '../../../image/tree/node.js';
import { nodeAt, resolvePath } from '../../../image/tree/tree.js';
import { checksumFileFor } from '../../../noise/stamps/checksum-files.js';
import { newPycTime, PYC, type SourceTimes } from '../../../noise/stamps/pyc.js';
import { StripPass } from '../../../noise/stamps/strip-pass.js';
import { StripLog } from './log.js';
import { planWithoutNoise, type StripItem, type StripPlan } from './plan.js';

function contentHashOf(source: ByteSource): string {
  const hash = new ContentHash(source.size);
  for (const piece of piecesOf(source)) hash.update(piece);
  return hash.hex();
}

/** The times of the Python sources that a kept base has and no later layer writes. All other files get the epoch. */
function timesInBase(plan: StripPlan, base: LayerContent[]): Map<ByteString, number> {
  const times = new Map<ByteString, number>();
  for (const { entries } of base)
    for (const { name, mtime } of entries) if (name.endsWith('.py')) times.set(cleanPath(name), mtime);
  for (const items of times.size > 0 ? plan.layers.slice(base.length) : [])
    for (const { path } of items) times.delete(path);
  return times;
}

export class Rewriter {
  readonly log = new StripLog();
  readonly plan: StripPlan;
  readonly #pass: StripPass;
  readonly #timesInBase: Map<ByteString, number>;

  /** `image` was read with `ignoreNoise`. Its first `baseLayers` layers stay as they are. */
  constructor(
    image: ImageContent,
    baseLayers: number,
    private readonly epoch: number,
    limits: Limits,
  ) {
    this.plan = planWithoutNoise(image, baseLayers, limits, this.log);
    this.#pass = new StripPass(limits);
    this.#timesInBase = timesInBase(this.plan, image.layers.slice(0, baseLayers));
  }

  /** The new content of a stamped item, or undefined if it stays as it is. Close the result when done. */
  async rewrite({ path, attributes, stamped }: StripItem, source: ByteSource): Promise<Spool | undefined> {
    const { rule, paths } = stamped!;
    const checksumFile = paths
      .map((one) => checksumFileFor(one, (list) => !!this.#fileAt(list)))
      .find(Boolean);
    if (checksumFile) {
      if (attributes!.stamp) this.log.kept.set(path, checksumFile);
      return undefined;
    }
    const time = rule === PYC ? this.#sharedPycTime(paths, attributes!) : this.epoch;
    const content = await this.#pass.strip(rule, { name: path, source, time });
    if (content && contentHashOf(content) !== attributes!.contentHash)
      this.log.rewritten.add(path, rule.cause, source.size - content.size);
    return content;
  }

  #fileAt(path: ByteString): Attributes | undefined {
    const attributes = nodeAt(this.plan.input, path)?.attributes;
    return attributes?.type === 'file' ? attributes : undefined;
  }

  /** A stale file has a later time than its source, so one that is stale under any name is stale under all. */
  #sharedPycTime(paths: ByteString[], file: Attributes): number {
    return paths.reduce((latest, path) => Math.max(latest, this.#pycTime(path, file)), 0);
  }

  /** Goes by the final tree: a later layer may touch the source, or compile the same code again. */
  #pycTime(path: ByteString, own: Attributes): number {
    const last = this.#fileAt(path);
    const hashOf = ({ stamp, contentHash }: Attributes): string => stamp?.hash ?? contentHash;
    if (!last || hashOf(last) !== hashOf(own)) return this.epoch;
    // A .pyc file has no stamp if it states the time 0.
    return newPycTime(path, last.stamp?.sourceTime ?? 0, this.epoch, (source) => this.#sourceTimes(source));
  }

  #sourceTimes(path: ByteString): SourceTimes | undefined {
    const real = resolvePath(this.plan.input, path) ?? path;
    const source = this.#fileAt(real);
    return source && { before: source.mtime, after: this.#timesInBase.get(real) ?? this.epoch };
  }
}
