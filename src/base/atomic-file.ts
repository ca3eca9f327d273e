import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { chmod, open, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { descriptorOf, isStandardOutput } from './descriptors.js';
import { DscError, writeError } from './errors.js';

/** Whether a name is one that dsc gives a file which lives only while another is being written. */
export function isTransient(name: string): boolean {
  return /^\.dsc-[0-9a-f]{16}\.(tmp|busy)$/.test(name);
}

/** Waits until the file is on disk. */
export async function syncFile(path: string): Promise<void> {
  const file = await open(path, 'r+');
  await file.sync().finally(() => file.close());
}

/**
 * Lets `fill` write a temporary file beside `path`, then puts it in place. If anything throws, `path`
 * stays as it was and nothing is left behind. A link is written through, and an old file's mode is kept.
 */
export async function replaceFile<T>(path: string, fill: (temporary: string) => Promise<T>): Promise<T> {
  if (descriptorOf(path) !== undefined || isStandardOutput(path)) {
    const cause = `cannot write to ${path}: it is a file that is open already, and its content would be lost`;
    throw new DscError('usage', cause, 'Name another file.');
  }
  const target = await realpath(path).catch(() => path);
  const temporary = join(dirname(target), `.dsc-${randomBytes(8).toString('hex')}.tmp`);
  try {
    await writeFile(temporary, '', { flag: 'wx' });
    const result = await fill(temporary);
    await syncFile(temporary);
    const old = await stat(target).catch(() => undefined);
    if (old?.isFile()) await chmod(temporary, old.mode & 0o777);
    await rename(temporary, target);
    return result;
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => undefined);
    throw writeError(path, error);
  }
}

/** Writes a file whole or not at all. A device, a pipe or an open file, such as /dev/stdout, is written directly. */
export async function writeWhole(path: string, content: string | Uint8Array): Promise<void> {
  const old = await stat(path).catch(() => undefined);
  const descriptor = isStandardOutput(path) ? 1 : descriptorOf(path);
  if (descriptor === undefined && (!old || old.isFile()))
    return replaceFile(path, (temporary) => writeFile(temporary, content));
  try {
    // Opening the file again would empty it, also after `>>`. A socket cannot be opened at all.
    if (descriptor !== undefined && (old?.isFile() || old?.isSocket())) writeFileSync(descriptor, content);
    else await writeFile(path, content);
  } catch (error) {
    throw writeError(path, error);
  }
}
