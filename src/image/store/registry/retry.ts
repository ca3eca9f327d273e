import { setTimeout } from 'node:timers/promises';
import { DscError, throwIfInterrupted } from '../../../base/errors.js';
import { NetworkFailure } from './failure.js';

const MOST_TRIES = 5;
const MOST_SILENCES = 2;
const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 60_000;

/** `Retry-After`, in seconds or as a date. A date is compared with the server's own clock. */
export function retryAfterMs(header: string | undefined, serverDate: string | undefined): number | undefined {
  if (/^\d+$/.test(header ?? '')) return Number(header) * 1000;
  const wait = Date.parse(header ?? '') - (Date.parse(serverDate ?? '') || Date.now());
  return Number.isNaN(wait) ? undefined : Math.max(0, wait);
}

/** Counts the failures in a row of one request. */
export class Retries {
  #tries = 0;
  #silences = 0;

  constructor(private readonly signal: AbortSignal) {}

  /** Waits until the next try is due, or throws if there is to be none. */
  async after(error: unknown): Promise<void> {
    if (!(error instanceof NetworkFailure) || !['silence', 'broken', 'busy'].includes(error.mishap))
      throw error;
    const { message, hint, mishap, waitMs = 0 } = error;
    if (waitMs > LONGEST_PAUSE_MS) {
      const request = `it asks for a pause of ${Math.ceil(waitMs / 1000)} s`;
      throw new DscError('network', `${message}; ${request}`, hint);
    }
    if (++this.#tries === MOST_TRIES || (mishap === 'silence' && ++this.#silences === MOST_SILENCES))
      throw new DscError('network', `${message} (tried ${this.#tries} times)`, hint);
    const pause = Math.max(waitMs, FIRST_PAUSE_MS * 2 ** (this.#tries - 1));
    await setTimeout(pause, undefined, { signal: this.signal }).catch(() => throwIfInterrupted(this.signal));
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
