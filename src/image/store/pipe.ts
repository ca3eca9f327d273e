import { Socket, type SocketConstructorOpts } from 'node:net';
import { readError, throwIfInterrupted } from '../../base/errors.js';
import type { Chunks } from '../../formats/compression/chunks.js';

const BUFFER_SIZE = 2 ** 20;

/**
 * Reads a pipe or socket into two buffers in turn. A stream would allocate for every 64 KiB, and a blocking
 * read could not be interrupted.
 */
export async function* pipeChunks(descriptor: number, label: string, signal?: AbortSignal): Chunks {
  let [filling, other] = [Buffer.allocUnsafeSlow(BUFFER_SIZE), Buffer.allocUnsafeSlow(BUFFER_SIZE)];
  let [filled, first, ended] = [0, true, false];
  let ready: Buffer | undefined;
  let failure: unknown;
  let wake = (): void => undefined;
  const onAbort = (): void => wake();
  const onread = {
    buffer: () => filling.subarray(filled),
    callback(length: number): boolean {
      filled += length;
      // The first bytes go out at once, so that a wrong input is named without waiting for more.
      if (filled < BUFFER_SIZE && !first) return true;
      ready = filling.subarray(0, filled);
      [filling, other, filled, first] = [other, filling, 0, false];
      wake();
      return false;
    },
  };
  const socket = new Socket({
    fd: descriptor,
    readable: true,
    writable: false,
    onread,
  } as SocketConstructorOpts);
  socket.on('end', () => ((ended = true), wake()));
  socket.on('error', (error) => ((failure = error), wake()));
  signal?.addEventListener('abort', onAbort);
  try {
    while (ready || !ended) {
      throwIfInterrupted(signal);
      if (failure) throw readError(label, failure);
      const chunk = ready;
      ready = undefined;
      if (chunk) yield chunk;
      else await new Promise<void>((resolve) => ((wake = resolve), socket.resume()));
    }
    if (filled > 0) yield filling.subarray(0, filled);
  } finally {
    signal?.removeEventListener('abort', onAbort);
    socket.destroy();
  }
}
