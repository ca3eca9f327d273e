import { constants } from 'node:os';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

let received: (typeof SIGNALS)[number] | undefined;

/**
 * For work that makes files or images: Ctrl-C aborts `signal`, so that the work can remove them. Elsewhere
 * no handler is set, and a signal ends the process at once.
 */
export async function withCleanUp<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const onSignal = (name: (typeof SIGNALS)[number]): void => {
    received ??= name;
    controller.abort();
  };
  for (const name of SIGNALS) process.on(name, onSignal);
  try {
    return await work(controller.signal);
  } finally {
    for (const name of SIGNALS) process.off(name, onSignal);
  }
}

/** The shell's exit code for the signal that stopped the work, if one did. */
export function interruptedExit(): number | undefined {
  return received && 128 + constants.signals[received];
}
