import { MessageChannel, type MessagePort } from 'node:worker_threads';
import { createGunzip } from 'node:zlib';
import { DscError, messageOf, systemCode } from '../../base/errors.js';
import type { Chunks } from './chunks.js';

// zlib's thread waits for this one after each piece, so the pieces are large.
const OUTPUT_SIZE = 2 ** 21;
const OUTPUTS_AHEAD = 3;
const INPUT_SIZE = 2 ** 20;

let closedPort: MessagePort | undefined;

/** zlib allocates every output anew. Sent to a closed port, the memory is freed now, not at some later collection. */
function free(memory: ArrayBufferLike): void {
  if (!closedPort) (closedPort = new MessageChannel().port1).close();
  closedPort.postMessage(undefined, [memory as ArrayBuffer]);
}

function badGzip(cause: string): DscError {
  return new DscError('damaged', `the gzip stream is ${cause}`);
}

/** zlib inflates on a thread of its own. It is kept one piece ahead, so that it works while the caller does. */
export async function* gunzip(chunks: Chunks): Chunks {
  const zlib = createGunzip({ chunkSize: OUTPUT_SIZE });
  const outputs: Buffer[] = [];
  const spare: Buffer[] = [];
  const input = chunks[Symbol.asyncIterator]();
  let rest: Buffer = Buffer.alloc(0);
  let [writing, offset, dataEnd] = [0, 0, 0];
  let [inputEnded, ended] = [false, false];
  let used: ArrayBufferLike | undefined;
  let failure: Error | undefined;
  let wake = (): void => undefined;

  zlib.on('data', (output: Buffer) => {
    if (outputs.push(output) >= OUTPUTS_AHEAD) zlib.pause();
    wake();
  });
  zlib.on('end', () => ((ended = true), wake()));
  zlib.on('error', (error) => ((failure = error), wake()));

  const pull = async (): Promise<void> => {
    const next = await input.next();
    if (next.done) {
      inputEnded = true;
      return;
    }
    rest = next.value;
    const last = rest.findLastIndex(Boolean);
    if (last >= 0) dataEnd = offset + last + 1;
    offset += rest.length;
  };
  const write = (): void => {
    const copy = spare.pop() ?? Buffer.allocUnsafeSlow(INPUT_SIZE);
    const length = rest.copy(copy);
    rest = rest.subarray(length);
    writing++;
    zlib.write(copy.subarray(0, length), () => (writing--, spare.push(copy), wake()));
  };

  try {
    while (!ended || outputs.length > 0) {
      if (failure)
        throw badGzip(
          systemCode(failure) === 'Z_BUF_ERROR' ? 'cut short' : `corrupt (${messageOf(failure)})`,
        );
      if (!ended && !inputEnded && writing < 3) {
        if (rest.length > 0) write();
        else await pull();
        if (inputEnded) zlib.end();
      } else if (outputs.length > 0) {
        const output = outputs.shift()!;
        if (used && used !== output.buffer) free(used);
        used = output.buffer;
        zlib.resume();
        yield output;
      } else {
        await new Promise<void>((resolve) => (wake = resolve));
      }
    }
    // zlib stops silently at a zero byte after a member, whatever follows it.
    while (!inputEnded) await pull();
    if (failure || zlib.bytesWritten < dataEnd) throw badGzip('followed by other data');
  } finally {
    zlib.destroy();
    await input.return?.();
  }
}
