import type { Argv } from 'yargs';
import { conflictError, DscError } from '../base/errors.js';
import { BUILDERS, type Builder, type ProjectReference, type SourceRecipe } from '../source/recipe.js';
import { once, repeated } from './options.js';

export interface SourceArgs {
  compose?: string[];
  bake?: string[];
  file?: string;
  'no-dockerfile'?: boolean;
  target?: string;
  'build-arg'?: string[];
  'build-context'?: string[];
  ignorefile?: string;
  builder?: string;
  'extra-path'?: string[];
  'extra-string'?: string[];
  'ignore-path'?: string[];
  'full-permissions'?: boolean;
  'executable-from-git'?: boolean;
  'resolve-bases'?: boolean;
}

/** A flag that may be repeated, with a value or without one. */
const optionalFiles = {
  type: 'string',
  coerce: (files: string | string[]) => [files].flat().filter(Boolean),
} as const;

const FLAGS = {
  compose: {
    ...optionalFiles,
    describe: 'Take the flags from a Compose file (default: the one that Compose finds)',
  },
  bake: { ...optionalFiles, describe: 'Take the flags from a Bake file (default: those that Bake finds)' },
  file: { ...once('file'), alias: 'f', describe: 'The Dockerfile, or - for standard input' },
  target: { ...once('target'), describe: 'The stage to build (default: the last)' },
  'build-arg': { ...repeated, describe: 'NAME=VALUE, or NAME to take it from the environment' },
  'build-context': { ...repeated, describe: 'NAME=DIRECTORY, or NAME=docker-image://REF' },
  ignorefile: {
    ...once('ignorefile'),
    describe: 'The ignore file to use (default: the one the builder finds)',
  },
  builder: {
    ...once('builder'),
    choices: [...BUILDERS, 'podman'],
    describe: "Which builder's rules to follow (default: buildah for a Containerfile, else docker)",
  },
  'no-dockerfile': { type: 'boolean', describe: 'The build has no Dockerfile: use only the extra paths' },
  'extra-path': { ...repeated, describe: 'Also include this file or directory, relative to the context' },
  'extra-string': { ...repeated, describe: 'Also include this text in the checksum' },
  'ignore-path': { ...repeated, describe: 'Leave out this file or directory, relative to the context' },
  'full-permissions': { type: 'boolean', describe: 'Count all permission bits, not only the executable one' },
  'executable-from-git': {
    type: 'boolean',
    describe: "Take the executable bit from git's index, because Windows has none",
  },
  'resolve-bases': { type: 'boolean', describe: 'Ask the registry for the digests of unpinned images' },
} as const;

/** How a build is started. `--platform`, `--jobs` and `--limit` come with other groups. */
export function sourceOptions<T>(parser: Argv<T>): Argv<T & SourceArgs> {
  return parser.options(FLAGS).group(Object.keys(FLAGS), 'Source:') as unknown as Argv<T & SourceArgs>;
}

/** The first flag of this group that was given, for a command that has no source to apply it to. */
export function givenSourceFlag(args: SourceArgs): string | undefined {
  const name = Object.keys(FLAGS).find((flag) => args[flag as keyof SourceArgs] !== undefined);
  return name && `--${name}`;
}

function pairsOf(flag: string, settings: string[] | undefined): [string, string | null][] | undefined {
  return settings?.map((setting) => {
    const at = setting.indexOf('=');
    if (at === 0 || setting === '')
      throw new DscError('usage', `a --${flag} has no name`, 'Write NAME=VALUE.');
    return at < 0 ? [setting, null] : [setting.slice(0, at), setting.slice(at + 1)];
  });
}

export function projectFrom({
  compose,
  bake,
  name,
}: SourceArgs & { name?: string }): ProjectReference | undefined {
  if (compose && bake) throw conflictError('--compose', '--bake');
  const files = compose ?? bake;
  return (
    files && { tool: compose ? 'compose' : 'bake', ...(files.length > 0 && { files }), ...(name && { name }) }
  );
}

/** For a command that has `--source`. A project names its own contexts. */
export const contextFrom = (args: SourceArgs & { source?: string }): string | undefined =>
  args.source ?? (projectFrom(args) && '.');

/** For a command whose `--name` has no other use. */
export const projectNameOption = {
  name: {
    ...once('name'),
    describe: 'With --compose or --bake: the service or target (default: all of them)',
  },
} as const;

export function refuseUnusedName(args: SourceArgs & { name?: string }): void {
  if (args.name !== undefined && !projectFrom(args))
    throw new DscError('usage', '--name has no effect without --compose or --bake', 'Remove it.');
}

/** Contains only what was given, so that a lock stores no more. */
export function recipeFrom(
  args: SourceArgs & { platform?: string; name?: string },
  context: string,
): SourceRecipe {
  const buildArgs = pairsOf('build-arg', args['build-arg']);
  const buildContexts = pairsOf('build-context', args['build-context'])?.map(([name, value]) => {
    if (value) return [name, value] as const;
    throw new DscError('usage', `--build-context ${name} has no value`, 'Write NAME=DIRECTORY.');
  });
  const rest: Omit<SourceRecipe, 'context'> = {
    project: projectFrom(args),
    dockerfile: args.file || undefined,
    noDockerfile: args['no-dockerfile'] || undefined,
    target: args.target || undefined,
    platform: args.platform || undefined,
    buildArgs: buildArgs && Object.fromEntries(buildArgs),
    buildContexts: buildContexts && Object.fromEntries(buildContexts),
    ignoreFile: args.ignorefile,
    builder: args.builder === 'podman' ? 'buildah' : (args.builder as Builder | undefined),
    extraPaths: args['extra-path'],
    extraStrings: args['extra-string'],
    ignorePaths: args['ignore-path'],
    fullPermissions: args['full-permissions'] || undefined,
    executableFromGit: args['executable-from-git'] || undefined,
    resolveBases: args['resolve-bases'] || undefined,
  };
  return { context, ...Object.fromEntries(Object.entries(rest).filter(([, value]) => value !== undefined)) };
}

/** For `.options({ strict: strictOption })`. */
export const strictOption = {
  type: 'boolean',
  describe: 'Fail if the source checksum cannot cover an input, such as an unpinned image',
} as const;
