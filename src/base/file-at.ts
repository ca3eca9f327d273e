// Reading and writing at a position in an open file.
import { readSync, writeSync } from 'node:fs';

/** Fills the whole buffer. False if the file ends first. */
export function readAt(descriptor: number, into: Uint8Array, position: number): boolean {
  for (let done = 0, count; done < into.length; done += count) {
    count = readSync(descriptor, into, done, into.length - done, position + done);
    if (count === 0) return false;
  }
  return true;
}

/** Writes all the bytes. One call may write only some, as when the disk is nearly full. */
export function writeAt(descriptor: number, bytes: Uint8Array, position: number): void {
  for (let done = 0; done < bytes.length;)
    done += writeSync(descriptor, bytes, done, bytes.length - done, position + done);
}
