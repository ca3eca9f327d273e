import type { Argv } from 'yargs';
import { DscError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import type { WorkOptions } from '../base/work-options.js';
import { showProgress } from './progress.js';

/** A flag with one value. yargs would turn a repeated flag into an array. */
export function once(name: string): {
  type: 'string';
  nargs: 1;
  coerce: (value: string | string[]) => string;
} {
  const coerce = (value: string | string[]): string => {
    if (!Array.isArray(value)) return value;
    throw new DscError('usage', `--${name} is given more than once`, 'Give it once.');
  };
  return { type: 'string', nargs: 1, coerce };
}

/** A flag that may be repeated, with one value each time. */
export const repeated = { type: 'string', array: true, nargs: 1 } as const;

export interface WorkArgs {
  jobs?: string;
  limit?: string[];
}

export function workOptions<T>(parser: Argv<T>): Argv<T & WorkArgs> {
  return parser.options({
    jobs: {
      ...once('jobs'),
      alias: 'j',
      describe: 'Maximum number of threads (default: the number of CPUs, at most 8)',
    },
    limit: { ...repeated, describe: 'Raise a limit: NAME=NUMBER, with K, M, G or T for sizes' },
  }) as Argv<T & WorkArgs>;
}

function parseLimit(setting: string): [string, number] {
  const [, name = '', digits, unit = ''] = /^([a-z-]+)=(\d+)(?:([KMGT])(?:i?B)?)?$/i.exec(setting) ?? [];
  if (!Object.hasOwn(LIMITS, name)) {
    const hint = `Write NAME=NUMBER, where NAME is one of: ${Object.keys(LIMITS).join(', ')}.`;
    throw new DscError('usage', `--limit ${setting} is not a known limit`, hint);
  }
  return [name, Number(digits) * 1024 ** ['', 'K', 'M', 'G', 'T'].indexOf(unit.toUpperCase())];
}

export function workFrom({ jobs, limit = [] }: WorkArgs): WorkOptions {
  if (jobs !== undefined && !/^[1-9]\d{0,3}$/.test(jobs)) {
    throw new DscError(
      'usage',
      `--jobs ${jobs} is not a number of threads`,
      'Give a whole number, 1 or more.',
    );
  }
  return {
    jobs: jobs === undefined ? undefined : Number(jobs),
    limits: Object.fromEntries(limit.map(parseLimit)),
    onProgress: showProgress,
  };
}
