import { toText } from '../../base/bytes.js';
import { DscError } from '../../base/errors.js';
import { enforceLimit, type Limits } from '../../base/limits.js';
import type { Encoding } from '../../formats/compression/write/index.js';
import { GZIP, needsNoChange } from './gzip.js';
import { ruleByName } from './rules.js';
import type { Nested, Output, Pass, StampedFile, StampRule } from './types.js';

/** Ordinary archives unpack to less than this many times their size. */
const ORDINARY_RATIO = 32;
/** Opening a member takes as long as unpacking this many bytes. */
const COST_OF_A_MEMBER = 2 ** 10;

/** Runs rules on one file at a time, within limits that count for all its files together. */
export abstract class BasePass implements Pass {
  readonly ruleFor = ruleByName;
  #excess = 0;
  #depth = 0;

  constructor(readonly limits: Limits) {}

  abstract nested(rule: StampRule, file: StampedFile, encoding?: Encoding): Promise<Nested | undefined>;

  spend(bytes: number): void {
    enforceLimit(this.limits, 'noise-size', (this.#excess += bytes));
  }

  /** Works on one file of an image. Undefined if that is known to change nothing. */
  protected async onFile<T>(
    rule: StampRule,
    file: StampedFile,
    work: () => Promise<T>,
  ): Promise<T | undefined> {
    if (rule === GZIP && needsNoChange(file)) return undefined;
    // Unused room is not saved up beyond one file, so that a bomb in a large image is refused as soon.
    this.#excess = Math.max(0, this.#excess) - file.source.size * ORDINARY_RATIO;
    try {
      return await work();
    } catch (error) {
      throw error instanceof DscError ? error.at(toText(file.name)) : error;
    }
  }

  protected async run(rule: StampRule, file: StampedFile, output: Output): Promise<boolean> {
    if (this.#depth > 0) this.spend(COST_OF_A_MEMBER);
    try {
      enforceLimit(this.limits, 'noise-depth', ++this.#depth);
      return await rule.write(file, output, this);
    } finally {
      this.#depth--;
    }
  }
}
