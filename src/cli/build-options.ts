// The flags of the commands that run a builder: `rebuild` and `fix`.
import type { Argv } from 'yargs';
import { DscError } from '../base/errors.js';
import {
  BUILDER_NAMES,
  VARIATIONS,
  type BuilderName,
  type RebuildOptions,
  type Variation,
} from '../jobs/rebuild/types.js';
import { plain } from '../report/escape.js';
import { compareOptions, compareOptionsFrom, type CompareArgs } from './compare-options.js';
import { imageOptions, readOptionsFrom, type ImageArgs } from './image-options.js';
import { once, repeated } from './options.js';
import { projectFrom, sourceOptions, strictOption, type SourceArgs } from './source-options.js';
import { printAside } from './terminal.js';

export interface BuildArgs extends CompareArgs, ImageArgs, SourceArgs {
  dir?: string;
  vary?: Variation[];
  verbose?: boolean;
  record?: boolean;
  lock?: string;
  name?: string;
  update?: boolean;
  strict?: boolean;
  '--'?: string[];
}

const RECORD_FLAGS = {
  record: { type: 'boolean', describe: 'Write the lock file if the images match' },
  lock: { ...once('lock'), describe: 'The lock file to write (default: dsc.lock)' },
  name: { ...once('name'), describe: "The build's name in the lock file, and in the Compose or Bake file" },
  update: { type: 'boolean', describe: 'Replace the recorded image, although the source has not changed' },
  strict: strictOption,
} as const;

export function buildOptions<T>(parser: Argv<T>): Argv<T & BuildArgs> {
  const own = parser
    .positional('dir', { type: 'string', describe: 'The build context (default: .)' })
    .options({
      vary: {
        ...repeated,
        coerce: (lists: string[]) => lists.flatMap((list) => list.split(',')),
        choices: VARIATIONS,
        describe: 'Also change these conditions for the second build. Separate them with commas',
      },
      verbose: { type: 'boolean', describe: "Show the builder's output" },
    });
  return sourceOptions(imageOptions(compareOptions(own)))
    .describe('builder', `The program to build with (default: the first of ${BUILDER_NAMES.join(', ')})`)
    .describe('platform', 'The platform to build for, such as linux/arm64')
    .options(RECORD_FLAGS)
    .group(Object.keys(RECORD_FLAGS), 'Lock:') as unknown as Argv<T & BuildArgs>;
}

export function buildOptionsFrom(args: BuildArgs): RebuildOptions {
  const { lock, update, strict } = args;
  // A project's build is recorded under its own name.
  const name = projectFrom(args) ? undefined : args.name;
  const [unusedFlag] =
    Object.entries({ lock, name, update, strict }).find(([, value]) => value !== undefined) ?? [];
  if (unusedFlag && !args.record)
    throw new DscError('usage', `--${unusedFlag} has no effect without --record`, 'Add --record.');
  return {
    ...readOptionsFrom(args),
    ...compareOptionsFrom(args),
    builder: args.builder as BuilderName | undefined,
    builderArgs: args['--'],
    vary: args.vary,
    record: args.record ? { lock, name, update, strict } : undefined,
    onStatus: (message) => printAside(`dsc: ${plain(message)}\n`),
    onOutput: args.verbose ? (line) => printAside(`  | ${plain(line)}\n`) : undefined,
  };
}
