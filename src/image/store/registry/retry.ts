import { setTimeout } from 'node:timers/promises';
import { DscError, throwIfInterrupted } from '../../../base/errors.js';
import { NetworkFailure } from './failure.js';

const SHORT_PAUSES_MS = [250, 500, 1000, 2000];
/** The pause before each new try. Rate limits are usually counted per minute, so those pauses add up to one. */
const PAUSES_MS: Partial<Record<NetworkFailure['mishap'], number[]>> = {
  silence: [250],
  broken: SHORT_PAUSES_MS,
  busy: SHORT_PAUSES_MS,
  'rate-limit': [1000, 2000, 4000, 8000, 16_000, 32_000],
};
const LONGEST_PAUSE_MS = 60_000;

/** `Retry-After`, in seconds or as a date. A date is compared with the server's own clock. */
export function retryAfterMs(header: string | undefined, serverDate: string | undefined): number | undefined {
  if (/^\d+$/.test(header ?? '')) return Number(header) * 1000;
  const wait = Date.parse(header ?? '') - (Date.parse(serverDate ?? '') || Date.now());
  return Number.isNaN(wait) ? undefined : Math.max(0, wait);
}

/** Counts the failures in a row of one request. */
export class Retries {
  /** For each failure so far, the list of pauses that it drew from. */
  readonly #failures: number[][] = [];

  constructor(private readonly signal: AbortSignal) {}

  /** Waits until the next try is due, or throws if there is to be none. */
  async after(error: unknown): Promise<void> {
    if (!(error instanceof NetworkFailure)) throw error;
    const { message, hint, mishap, waitMs = 0 } = error;
    const pauses = PAUSES_MS[mishap];
    if (!pauses) throw error;
    if (waitMs > LONGEST_PAUSE_MS) {
      const request = `it asks for a pause of ${Math.ceil(waitMs / 1000)} s`;
      throw new DscError('network', `${message}; ${request}`, hint);
    }
    const pause = pauses[this.#failures.filter((earlier) => earlier === pauses).length];
    const tries = this.#failures.push(pauses);
    if (pause === undefined) throw new DscError('network', `${message} (tried ${tries} times)`, hint);
    await setTimeout(Math.max(waitMs, pause), undefined, { signal: this.signal }).catch(() =>
      throwIfInterrupted(this.signal),
    );
  }
}

export async function retrying<T>(signal: AbortSignal, attempt: () => Promise<T>): Promise<T> {
  for (const retries = new Retries(signal); ;) {
    try {
      return await attempt();
    } catch (error) {
      await retries.after(error);
    }
  }
}
