import { setImmediate } from 'node:timers/promises';
import { toText } from '../../base/bytes.js';
import { throwIfInterrupted } from '../../base/errors.js';
import type { Limits } from '../../base/limits.js';
import { both } from '../../base/sides.js';
import { count } from '../../base/words.js';
import type { Reading } from '../../image/result.js';
import { Contents } from './contents.js';
import type { FileDifference } from './files.js';
import type { Finding } from '../../noise/inspect/finding.js';
import type { Inspector } from '../../noise/inspect/index.js';
import type { Both } from './types.js';

const INTERRUPT_CHECK_MS = 50;

/** What the image pairs of one comparison share: the read budget, and a count of the files that it left unexplained. */
export class Session {
  readonly contents: Contents;
  readonly #findings = new Map<string, Finding>();
  #inspector: Inspector | undefined;
  #unread = 0;
  #lastCheck = Date.now();

  constructor(
    private readonly readings: Both<Reading>,
    readonly limits: Limits,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.contents = new Contents(readings, limits['content-budget']);
  }

  /** Lets Ctrl-C stop long work. */
  async checkInterrupt(): Promise<void> {
    if (Date.now() - this.#lastCheck < INTERRUPT_CHECK_MS) return;
    await setImmediate();
    this.#lastCheck = Date.now();
    throwIfInterrupted(this.signal);
  }

  /** Looks into a file whose two versions `contents` was asked to load, or into `masked` copies of them. */
  async inspect(file: FileDifference, times: Both<number[]>, masked?: Both<Buffer>): Promise<Finding> {
    const { a, b } = masked ?? both((side) => this.contents.get(file[side]));
    if (!a || !b) {
      this.#unread++;
      return { unexplained: 'content differs, and was not read' };
    }
    // Hard links can repeat a large file many times. Only the end of its name affects the finding.
    const key = `${Boolean(masked)}${file.a!.contentHash}${file.b!.contentHash}${/(etc\/shadow-?|\.\w+)$/.exec(file.path)?.[0]}`;
    let finding = this.#findings.get(key);
    if (!finding) {
      this.#inspector ??= new (await import('../../noise/inspect/index.js')).Inspector(this.limits);
      await this.checkInterrupt();
      finding = await this.#inspector.inspect({ name: toText(file.path), a, b }, times);
      this.#findings.set(key, finding);
    }
    return finding;
  }

  /** Whether an archive was too large or too deep to open. */
  get reachedLimit(): boolean {
    return Boolean(this.#inspector?.stops.size);
  }

  /** Why some files were not read, and how to read them. */
  get whyUnread(): string {
    const budget = this.limits['content-budget'];
    const raise = `raise it: --limit content-budget=${budget * 4}`;
    return this.readings.a.rereadable && this.readings.b.rereadable
      ? `over the limit content-budget (${count(budget, 'byte')}); ${raise}`
      : `a pipe cannot be read twice, and only part of it is kept in memory; give the image as a file, or ${raise}`;
  }

  get warnings(): string[] {
    const stops = [...(this.#inspector?.stops.values() ?? [])].map(
      ({ message, hint }) => `some archives were not opened: ${message}. ${hint}`,
    );
    const unread = `${count(this.#unread, 'differing file')} could not be explained: ${this.whyUnread}`;
    return this.#unread > 0 ? [unread, ...stops] : stops;
  }
}
