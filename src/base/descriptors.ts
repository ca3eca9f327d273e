// Paths that stand for a file which is open already, such as /dev/stdout after `>> log`.
import { fstatSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';

const DESCRIPTOR_FOLDER = /^\/(dev|proc\/\d+(\/task\/\d+)?)\/fd$/;
const MOST_LINKS = 40;

function isSameFile(path: string, descriptor: number): boolean {
  const [named, open] = [statSync(path, { bigint: true }), fstatSync(descriptor, { bigint: true })];
  return named.dev === open.dev && named.ino === open.ino;
}

/** The open descriptor that a path names: /dev/stdout, /dev/fd/3, /proc/self/fd/2, or a link to one of them. */
export function descriptorOf(path: string): number | undefined {
  try {
    for (let [at, links] = [resolve(path), 0]; links < MOST_LINKS; links++) {
      const folder = realpathSync(dirname(at));
      if (DESCRIPTOR_FOLDER.test(folder)) {
        const descriptor = Number(basename(at));
        return isSameFile(at, descriptor) ? descriptor : undefined;
      }
      at = resolve(folder, readlinkSync(at));
    }
  } catch {
    // The path ends in an ordinary file, or in nothing.
  }
  return undefined;
}

/** Whether a path names standard output, or the file to which it is redirected. */
export function isStandardOutput(path: string): boolean {
  try {
    return (
      path === '/dev/stdout' || descriptorOf(path) === 1 || (statSync(path).isFile() && isSameFile(path, 1))
    );
  } catch {
    return false;
  }
}
