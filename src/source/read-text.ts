import { createReadStream, readFileSync, statSync } from 'node:fs';
import { DscError, readError } from '../base/errors.js';
import { isPipeMode } from '../base/is-pipe.js';
import { enforceLimit, type Limits } from '../base/limits.js';
import { badSource, textOf } from './text.js';

export const STANDARD_INPUT = 'standard input';

function decode(bytes: Buffer, label: string): string {
  const mark = bytes.toString('hex', 0, 2);
  if (mark === 'fffe' || mark === 'feff' || bytes.subarray(0, 2).includes(0)) {
    const hint = 'Save it as UTF-8. In PowerShell, write it with Set-Content -Encoding utf8.';
    throw badSource(`${label} is UTF-16 or binary, which builders cannot read`, hint);
  }
  if (!bytes.includes('\n') && bytes.subarray(0, -1).includes('\r')) {
    throw badSource(
      `the lines of ${label} end in CR alone, so builders read them as one`,
      'Save it with LF line ends.',
    );
  }
  return textOf(bytes);
}

function failure(label: string, error: unknown): DscError {
  return error instanceof DscError && error.code === 'limit' ? error.at(label) : readError(label, error);
}

/** The text of an ignore file or a Dockerfile that is a regular file. */
export function readTextFile(path: string, limits: Limits): string {
  try {
    const stats = statSync(path);
    if (!stats.isFile() && !stats.isDirectory() && !stats.isCharacterDevice()) {
      throw new DscError('unreadable', `cannot read ${path}: it is not a regular file`, 'Name a file.');
    }
    enforceLimit(limits, 'dockerfile-size', stats.size);
    // /dev/null is the usual way to name no ignore file.
    return stats.isCharacterDevice() ? '' : decode(readFileSync(path), path);
  } catch (error) {
    throw failure(path, error);
  }
}

async function readStream(stream: AsyncIterable<Buffer>, label: string, limits: Limits): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of stream) {
      enforceLimit(limits, 'dockerfile-size', (size += chunk.length));
      chunks.push(chunk);
    }
  } catch (error) {
    throw failure(label, error);
  }
  return decode(Buffer.concat(chunks), label);
}

let standardInput: Promise<string> | undefined;

/** A Dockerfile, which may also come from a pipe or, as `-`, from standard input. */
export async function readDockerfile(path: string, limits: Limits): Promise<string> {
  if (path === '-') return (standardInput ??= readStream(process.stdin, STANDARD_INPUT, limits));
  let isPipe;
  try {
    isPipe = isPipeMode(statSync(path).mode);
  } catch (error) {
    throw readError(path, error);
  }
  return isPipe ? readStream(createReadStream(path), path, limits) : readTextFile(path, limits);
}
