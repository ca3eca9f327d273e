import { Deflate, deflateSync } from 'fflate';

export interface Block {
  bytes: Uint8Array;
  last: boolean;
}

// Left to itself, fflate sizes its hash table with floating-point arithmetic.
const SETTINGS = { level: 3, mem: 4 } as const;

/** Deflates one block without a look at the others. It ends on a whole byte, so the results can be joined. */
export function deflateBlock({ bytes, last }: Block): Uint8Array {
  if (last) return deflateSync(bytes, SETTINGS);
  const pieces: Uint8Array[] = [];
  const stream = new Deflate(SETTINGS, (piece) => pieces.push(piece));
  stream.push(bytes);
  stream.flush(true);
  return Buffer.concat(pieces);
}
