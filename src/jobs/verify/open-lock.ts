// Decides which lock file verify uses, if any, and reads it.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { DscError } from '../../base/errors.js';
import { resolveLimits } from '../../base/limits.js';
import type { WorkOptions } from '../../base/work-options.js';
import type { LockChecker, LockChoices } from './against-lock.js';
import { LOCK_NAME } from './lock/lock.js';

interface LockOptions extends LockChoices, WorkOptions {
  lock?: string | false;
  expect?: string[];
}

function flagThatNeedsALock({ name, level, source }: LockOptions): string | undefined {
  if (name !== undefined) return '--name';
  if (level) return '--level';
  return source && source.context === undefined ? 'a source flag' : undefined;
}

export async function openLock(options: LockOptions): Promise<LockChecker | undefined> {
  const path = options.lock ?? (!options.expect?.length && existsSync(LOCK_NAME) && LOCK_NAME);
  if (path === false) {
    const flag = flagThatNeedsALock(options);
    if (!flag) return undefined;
    const hint = 'Give --lock FILE or --source DIR, or leave the flag out.';
    throw new DscError('usage', `${flag} has no effect without a lock file`, hint);
  }
  const [{ readLock }, { LockChecker }] = await Promise.all([
    import('./lock/file.js'),
    import('./against-lock.js'),
  ]);
  const lock = readLock(path, resolveLimits(options.limits));
  if (lock) return new LockChecker(path, lock, options);
  const hint = 'Create it with `dsc record`, or verify with --no-lock.';
  throw new DscError('not-found', `cannot read ${path}: no such file`, hint);
}

/** A user who gives `--source DIR` may think that the lock file in DIR is checked too. */
export function unusedLockNotes({ lock, source }: LockOptions): string[] {
  if (lock === false || source?.context === undefined) return [];
  const path = join(source.context, LOCK_NAME);
  return existsSync(path) ? [`not checked: ${path}, which --lock would check the image against`] : [];
}
