import { writeSync } from 'node:fs';

/** Writes all the bytes. One call may write only some, as when the disk is nearly full. */
export function writeAt(descriptor: number, bytes: Uint8Array, position: number): void {
  for (let done = 0; done < bytes.length;)
    done += writeSync(descriptor, bytes, done, bytes.length - done, position + done);
}
