import { asBuffer } from '../../base/bytes.js';
import { loadDependency } from '../../base/embedded.js';
import { DscError, messageOf } from '../../base/errors.js';
import type { Chunks } from './chunks.js';

interface XzPackage {
  XzReadableStream: new (input: ReadableStream<Uint8Array>) => ReadableStream<Uint8Array>;
}

/** The package decodes one stream at a time, so an xz layer in an xz archive needs a copy of its own. */
const freshPackage = (): XzPackage => loadDependency('xz-decompress');

function decodeError(error: unknown): DscError {
  const code = /error code (\d+)/.exec(messageOf(error))?.[1];
  if (code === '2' || code === '3' || code === '4' || code === '6') {
    const hint = 'Compress it with the defaults of xz, or unpack it first: xz -dc FILE | dsc verify -';
    return new DscError(
      'unsupported',
      'the xz stream uses a filter, check or dictionary size that dsc does not support',
      hint,
    );
  }
  return new DscError('damaged', 'the xz stream is corrupt or cut short');
}

export async function* unxz(chunks: Chunks): Chunks {
  const input = chunks[Symbol.asyncIterator]();
  let inputFailure: { error: unknown } | undefined;
  const source = new ReadableStream<Uint8Array>({
    async pull(controller) {
      const next = await input.next().catch((error: unknown) => void (inputFailure = { error }));
      if (!next || next.done) controller.close();
      else controller.enqueue(Buffer.from(next.value));
    },
  });
  // A reader, since a loop that ends early would cancel the stream, which the package fails at once it is done.
  const reader = new (freshPackage().XzReadableStream)(source).getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      if (next.value.length > 0) yield asBuffer(next.value);
    }
  } catch (error) {
    throw inputFailure ? inputFailure.error : decodeError(error);
  } finally {
    await input.return?.();
  }
  if (inputFailure) throw inputFailure.error;
}
