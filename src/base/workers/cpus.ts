import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { posix } from 'node:path';

function read(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** The CPU quota of this process's control groups, which Node 20 does not look at. */
export function cpuQuota(mount = '/sys/fs/cgroup', membership = '/proc/self/cgroup'): number {
  const groups = read(membership);
  let least = Infinity;
  for (const own of [/^0::(\/.*)$/m, /^\d+:(?:\w+,)*cpu(?:,\w+)*:(\/.*)$/m]) {
    for (let group = own.exec(groups)?.[1] ?? '/'; ; group = posix.dirname(group)) {
      const v1 = `${mount}/cpu${group}/cpu.cfs`;
      const limit =
        read(`${mount}${group}/cpu.max`) || `${read(`${v1}_quota_us`)} ${read(`${v1}_period_us`)}`;
      const [quota = 0, period = 0] = limit.trim().split(/\s+/).map(Number);
      if (quota > 0 && period > 0) least = Math.min(least, Math.ceil(quota / period));
      if (group === '/') break;
    }
  }
  return least;
}

// More threads than this only add memory: few images have that many large layers.
const MOST_USEFUL = 8;

export function defaultJobs(): number {
  return Math.min(availableParallelism(), cpuQuota(), MOST_USEFUL);
}
