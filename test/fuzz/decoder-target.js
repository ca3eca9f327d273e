import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { collect } from '../../dist/lib/formats/compression/chunks.js';
import { decode } from '../../dist/lib/formats/compression/decompress.js';
import { testdata } from '../support/dsc.js';
import { inPieces, limits } from '../support/read.js';

/** A target for the decoder of the compression that `tool` is named after. */
export function decoderTarget(tool) {
  const pack = (input) => execFileSync(tool, ['-1', '-c'], { input });
  return {
    tools: [tool],
    seeds: () => [
      pack(readFileSync(testdata('source.tar'))),
      Buffer.concat([pack('one'), pack(''), pack('a'.repeat(5000))]),
    ],
    check: (bytes) => collect(decode(tool, inPieces(bytes, 1 + (bytes.length % 7) * 500), limits), 2 ** 24),
  };
}
