import type { Argv } from 'yargs';
import { LEVELS, type Level, type NoiseOptions } from '../image/tree/levels.js';
import type { ReadOptions } from '../image/read.js';
import { once, repeated, workFrom, workOptions, type WorkArgs } from './options.js';
import { registryFrom, registryOptions, type RegistryArgs } from './registry-options.js';

export const IMAGE_HELP =
  'A file, a directory, - for standard input, PATH:NAME, docker://REF or docker-daemon:NAME';

export interface ImageArgs extends WorkArgs, RegistryArgs {
  platform?: string;
}

export interface ExclusionArgs {
  exclude?: string[];
  'exclude-label'?: string[];
}

export interface NoiseArgs {
  'ignore-noise'?: boolean;
}

/** What every command that reads an image takes. */
export function imageOptions<T>(parser: Argv<T>): Argv<T & ImageArgs> {
  const platform = { ...once('platform'), describe: 'Only this platform, such as linux/arm64' };
  return registryOptions(workOptions(parser.options({ platform }))) as Argv<T & ImageArgs>;
}

export function exclusionOptions<T>(parser: Argv<T>): Argv<T & ExclusionArgs> {
  return parser.options({
    exclude: { ...repeated, describe: 'Leave out paths of the image: var/log, **/*.pyc' },
    'exclude-label': { ...repeated, describe: 'Leave out a label, by its key' },
  }) as Argv<T & ExclusionArgs>;
}

/** For `.options(noiseOption)`. */
export const noiseOption = {
  'ignore-noise': {
    type: 'boolean',
    describe: "Ignore package managers' logs and caches, and time stamps inside files",
  },
} as const;

/** For `.options({ level: levelOption })`. */
export const levelOption = {
  ...once('level'),
  coerce: (value: string | string[]) => once('level').coerce(value) as Level,
  choices: LEVELS,
  describe: 'How strictly to compare (default: content)',
} as const;

export function readOptionsFrom(args: ImageArgs & ExclusionArgs & NoiseArgs): ReadOptions & NoiseOptions {
  const { platform, exclude } = args;
  return {
    ...workFrom(args),
    platform,
    exclude,
    excludeLabel: args['exclude-label'],
    ignoreNoise: args['ignore-noise'],
    registry: registryFrom(args),
  };
}
