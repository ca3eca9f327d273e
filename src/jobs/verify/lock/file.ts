import { readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { writeWhole } from '../../../base/atomic-file.js';
import { DscError, readError, systemCode, throwIfInterrupted, writeError } from '../../../base/errors.js';
import { sha256 } from '../../../base/hash.js';
import { enforceLimit, type Limits } from '../../../base/limits.js';
import { moveRecipe, type SourceRecipe } from '../../../source/recipe.js';
import { formatLock, parseLock } from './format.js';
import type { Lock } from './lock.js';

const STALE_MS = 10_000;
const TIMEOUT_MS = 60_000;

/** Undefined if there is no such file. */
export function readLock(path: string, limits: Limits): Lock | undefined {
  let bytes: Buffer;
  try {
    enforceLimit(limits, 'json-size', statSync(path).size);
    bytes = readFileSync(path);
  } catch (error) {
    if (systemCode(error) === 'ENOENT') return undefined;
    throw error instanceof DscError ? error.at(path) : readError(path, error);
  }
  try {
    return parseLock(bytes, limits);
  } catch (error) {
    throw error instanceof DscError ? error.at(path) : error;
  }
}

function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path === dirname(path) ? path : join(realPath(dirname(path)), basename(path));
  }
}

/** Waits until no other process is changing the lock. Returns the function that lets the next one in. */
async function waitForTurn(path: string, signal: AbortSignal | undefined): Promise<() => Promise<void>> {
  const { default: lockfile } = await import('proper-lockfile');
  const real = realPath(resolve(path));
  const lockfilePath = join(dirname(real), `.dsc-${sha256(basename(real)).slice(0, 16)}.busy`);
  for (const start = Date.now(); ; await setTimeout(10 + 40 * Math.random())) {
    throwIfInterrupted(signal);
    try {
      return await lockfile.lock(real, { lockfilePath, realpath: false, stale: STALE_MS });
    } catch (error) {
      if (systemCode(error) !== 'ELOCKED') throw writeError(path, error);
      if (Date.now() - start > TIMEOUT_MS) {
        throw new DscError(
          'write-failed',
          `another process is writing ${path}`,
          `If no other dsc is running, remove ${lockfilePath}.`,
        );
      }
    }
  }
}

/** Lets `change` alter the lock as it is at that moment, with other processes kept out, and writes it if it says so. */
export async function changeLock<T extends { write: boolean }>(
  path: string,
  limits: Limits,
  signal: AbortSignal | undefined,
  change: (lock: Lock) => T,
): Promise<T> {
  const release = await waitForTurn(path, signal);
  try {
    const lock: Lock = readLock(path, limits) ?? new Map<string, never>();
    const outcome = change(lock);
    if (outcome.write) await writeWhole(path, formatLock(lock));
    return outcome;
  } finally {
    await release();
  }
}

/** Folders by their real paths, so that a working directory reached through a link gives no detour. */
const located = (path: string): string => join(realPath(dirname(resolve(path))), basename(resolve(path)));

/** A recipe as the lock at `lockPath` stores it. */
export function storedRecipe(recipe: SourceRecipe, lockPath: string): SourceRecipe {
  const home = dirname(located(lockPath));
  const store = (path: string): string =>
    relative(home, realPath(resolve(path)) === home ? home : located(path)).replaceAll(sep, '/') || '.';
  const moved = moveRecipe(
    { ...(recipe.resolved?.given ?? recipe), builder: recipe.builder, platform: undefined },
    (path) => store(path).replace(/^-$/, './-'),
  );
  return JSON.parse(JSON.stringify(moved)) as SourceRecipe;
}

/** A stored recipe with paths that work from here. With `context`, paths inside the recorded context move to that one. */
export function usableRecipe(stored: SourceRecipe, lockPath: string, context?: string): SourceRecipe {
  const home = dirname(located(lockPath));
  return moveRecipe(stored, (path) => {
    const inside = relative(resolve(home, stored.context), resolve(home, path));
    if (context !== undefined && inside.split(sep)[0] !== '..') return join(context, inside);
    return relative('.', resolve(home, path)) || '.';
  });
}
