import { readDependency } from '../../base/embedded.js';
import { DscError } from '../../base/errors.js';
import type { Chunks } from './chunks.js';

interface Decoder {
  memory: { buffer: ArrayBuffer };
  malloc(size: number): number;
  ZSTD_createDCtx(): number;
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Decoder };
};

const INPUT_SIZE = 2 ** 18;
const OUTPUT_SIZE = 2 ** 19;
const WINDOW_TOO_LARGE = -16;
const CHECKSUM_WRONG = -22;

let compiled: object | undefined;

/**
 * The reference decoder as zstddec compiles it. That package's own wrapper never looks at error codes and
 * loops for ever on a corrupt stream, so only its WebAssembly is used.
 */
function newDecoder(): Decoder {
  if (!compiled) {
    const script = readDependency('zstddec/stream').toString('latin1');
    compiled = new WebAssembly.Module(Buffer.from(/AGFzbQ[\w+/=]+/.exec(script)![0], 'base64'));
  }
  return new WebAssembly.Instance(compiled, { env: { emscripten_notify_memory_growth: () => undefined } })
    .exports;
}

function decodeError(code: number): DscError {
  if (code === WINDOW_TOO_LARGE) {
    const hint = 'Compress it without --long, or unpack it first: zstd -dc --long=31 FILE | dsc verify -';
    return new DscError('unsupported', 'the zstd stream needs a window of more than 128 MiB', hint);
  }
  return new DscError(
    'damaged',
    `the zstd stream is corrupt (${code === CHECKSUM_WRONG ? 'wrong checksum' : `error ${-code}`})`,
  );
}

export async function* unzstd(chunks: Chunks): Chunks {
  const decoder = newDecoder();
  const context = decoder.ZSTD_createDCtx();
  const input = decoder.malloc(INPUT_SIZE);
  const output = decoder.malloc(OUTPUT_SIZE);
  // ZSTD_inBuffer and ZSTD_outBuffer, side by side: each is address, size, position.
  const cursors = decoder.malloc(24);
  const view = (): Uint32Array => new Uint32Array(decoder.memory.buffer, cursors, 6);
  let inFrame = true;
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += INPUT_SIZE) {
      const size = chunk.copy(Buffer.from(decoder.memory.buffer, input, INPUT_SIZE), 0, at);
      for (let read = 0, written = 0; read < size || (inFrame && written === OUTPUT_SIZE);) {
        view().set([input, size, read, output, OUTPUT_SIZE, 0]);
        const code = decoder.ZSTD_decompressStream(context, cursors + 12, cursors);
        if (code < 0 && code > -120) throw decodeError(code);
        inFrame = code !== 0;
        [, , read = 0, , , written = 0] = view();
        if (written > 0) yield Buffer.from(decoder.memory.buffer, output, written);
      }
    }
  }
  if (inFrame) throw new DscError('damaged', 'the zstd stream is cut short');
}
