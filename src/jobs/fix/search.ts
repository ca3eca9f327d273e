// The loop: try all the edits of a round at once, split them only if they fail, and drop those that did not help.
import { count } from '../../base/words.js';
import type { Candidate } from './candidate.js';
import { DAY_OF_DATE, type Proposer } from './propose.js';
import type { Trial, Trials } from './trials.js';
import type { RevertedEdit } from './types.js';

export const MOST_ROUNDS = 6;

export type Reverted = Pick<RevertedEdit, 'reason' | 'detail'> & { candidate: Candidate };

function helps({ targets }: Candidate, { problems, hasNewDates }: Trial): boolean {
  if (targets.has(DAY_OF_DATE)) return hasNewDates;
  const left = new Set(problems.map(({ key }) => key));
  return targets.size === 0 || [...targets].some((key) => !left.has(key));
}

export class Search {
  kept: Candidate[] = [];
  readonly reverted: Reverted[] = [];
  /** Kept edits that did not help in their own round. They may still be needed together with a later one. */
  #doubtful: Candidate[] = [];

  /** `trial` is always the outcome of two builds with the edits in `kept`. */
  constructor(
    private readonly trials: Trials,
    public trial: Trial,
    private readonly onStatus?: (message: string) => void,
  ) {}

  /** `first` joins the first round. Returns false if there were still edits to try after the last round. */
  async run(proposer: Proposer, first: Candidate[]): Promise<boolean> {
    for (let round = 1; ; round++) {
      const proposed = [...(round === 1 ? first : []), ...proposer.propose(this.trial.problems, this.kept)];
      if (proposed.length === 0 || round > MOST_ROUNDS) return proposed.length === 0;
      const differences = count(this.trial.comparison.differences.length, 'difference');
      this.onStatus?.(`round ${round}: ${differences}, trying ${count(proposed.length, 'edit')}`);
      await this.attempt(proposed);
    }
  }

  /** Keeps as many of the candidates as are harmless. */
  async attempt(candidates: Candidate[]): Promise<void> {
    const before = this.kept;
    await this.#keepHarmless(candidates);
    const trial = await this.trials.run(this.kept);
    if (!trial) {
      this.kept = before;
      return;
    }
    this.trial = trial;
    this.#doubtful.push(...this.kept.slice(before.length).filter((candidate) => !helps(candidate, trial)));
  }

  /** Takes back the doubtful edits, unless the result is worse without them. */
  async dropUseless(): Promise<void> {
    const helping = this.kept.filter((candidate) => helps(candidate, this.trial));
    const useless = this.#doubtful.filter((candidate) => !helping.includes(candidate));
    for (const dropped of [this.#doubtful, useless].filter(({ length }) => length > 0)) {
      this.onStatus?.(`checking the result without ${count(dropped.length, 'edit')} that did not help`);
      const kept = this.kept.filter((candidate) => !dropped.includes(candidate));
      const trial = await this.trials.run(kept);
      if (!trial || !helping.every((candidate) => helps(candidate, trial))) continue;
      if (this.trial.comparison.holds && !trial.comparison.holds) continue;
      [this.kept, this.trial] = [kept, trial];
      this.reverted.push(...dropped.map((candidate) => ({ candidate, reason: 'did-not-help' as const })));
      return;
    }
  }

  async #keepHarmless(candidates: Candidate[]): Promise<void> {
    const failure = await this.trials.check([...this.kept, ...candidates]);
    if (!failure) {
      this.kept = [...this.kept, ...candidates];
    } else if (candidates.length === 1) {
      this.onStatus?.(`taking back the edit on line ${candidates[0]!.edits[0]!.line}`);
      this.reverted.push({ candidate: candidates[0]!, ...failure });
    } else {
      this.onStatus?.(`one of ${candidates.length} edits does harm, so they are tried in halves`);
      const half = Math.ceil(candidates.length / 2);
      await this.#keepHarmless(candidates.slice(0, half));
      await this.#keepHarmless(candidates.slice(half));
    }
  }
}
