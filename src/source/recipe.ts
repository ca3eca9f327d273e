import { conflictError, DscError } from '../base/errors.js';

export const BUILDERS = ['docker', 'buildah'] as const;
export type Builder = (typeof BUILDERS)[number];

/** A Compose or Bake project, or one of its builds. */
export interface ProjectReference {
  tool: 'compose' | 'bake';
  /** From the working directory: the tool's own files, or one with its resolved JSON. Default: those that it finds. */
  files?: string[];
  /** The service or target. */
  name?: string;
}

/** What a project says of a build, beyond the flags that a recipe has. */
export interface Resolution {
  /** The recipe as it was given. A lock stores only this, since the project's values may be secrets. */
  given: SourceRecipe;
  inlineDockerfile?: string;
  /** Labels, secrets and the like. */
  builderArgs: string[];
  /** The builds whose images this one takes as contexts, by the name of the context. */
  dependencies: Record<string, SourceRecipe>;
}

/** How a build is started. Plain JSON, so that a lock can store it. */
export interface SourceRecipe {
  /** The build context's directory. With `project`, the directory in which its tool runs. */
  context: string;
  /** From the working directory, or `-` for standard input. Default: the one in the context. */
  dockerfile?: string;
  /** The build has no Dockerfile, and `extraPaths` are its inputs. */
  noDockerfile?: boolean;
  target?: string;
  /** `linux/arm64`, or several with commas. */
  platform?: string;
  /** `null` takes the value from the environment. */
  buildArgs?: Record<string, string | null>;
  /** By name: a directory, `docker-image://REF`, `oci-layout://DIR[:TAG][@DIGEST]` or a URL. */
  buildContexts?: Record<string, string>;
  /** From the working directory. Default: the one that the builder would find. */
  ignoreFile?: string;
  /** Whose rules to follow. Default: buildah for a Containerfile, else docker. */
  builder?: Builder;
  /** Further files and directories to include, from the context. */
  extraPaths?: string[];
  extraStrings?: string[];
  /** Files and directories to leave out, from the context. */
  ignorePaths?: string[];
  /** Counts every permission bit, not only the executable one. */
  fullPermissions?: boolean;
  /** Takes each file's executable bit from git's index, so that Windows gives the same checksum as other systems. */
  executableFromGit?: boolean;
  /** Asks the registry for the present digest of each unpinned image, and includes it. */
  resolveBases?: boolean;
  /** Takes the context and the flags from there. The other fields override them. */
  project?: ProjectReference;
  /** Set by dsc once it has filled in the project's flags. `context` is then the build context. */
  resolved?: Resolution;
}

export type NamedContext =
  | { kind: 'directory'; path: string }
  | { kind: 'image'; reference: string }
  /** `image` is what follows the path: `:TAG`, `@DIGEST`, both or nothing. */
  | { kind: 'layout'; path: string; image: string }
  | { kind: 'url'; url: string };

const IMAGE_PREFIX = /^(?:docker-image|container-image|docker):\/\//;
const LAYOUT = /^oci-layout:\/\/(.*?)((?::[\w.-]{1,128})?(?:@\w{1,32}:\w{1,128})?)$/s;

export function parseNamedContext(value: string): NamedContext {
  if (IMAGE_PREFIX.test(value)) return { kind: 'image', reference: value.replace(IMAGE_PREFIX, '') };
  const [, path, image = ''] = LAYOUT.exec(value) ?? [];
  if (path !== undefined) return { kind: 'layout', path, image };
  return isRemote(value) ? { kind: 'url', url: value } : { kind: 'directory', path: value };
}

/** Whether ADD or a build context would fetch this: a URL, or `git@host:path`. */
export function isRemote(source: string): boolean {
  return /^(?:https?|git|ssh):\/\/|^[\w-]+@[\w.-]+:/.test(source);
}

/** The value of a `--build-context`, with its path, if it has one, passed through `move`. */
export function moveContext(value: string, move: (path: string) => string): string {
  const context = parseNamedContext(value);
  if (context.kind === 'layout') return `oci-layout://${move(context.path)}${context.image}`;
  return context.kind === 'directory' ? move(value) : value;
}

/** The recipe with each path that is relative to the working directory passed through `move`. */
export function moveRecipe(recipe: SourceRecipe, move: (path: string) => string): SourceRecipe {
  const { project, context, dockerfile, ignoreFile, buildContexts } = recipe;
  const moved = { ...recipe, context: move(context) };
  if (dockerfile !== undefined && dockerfile !== '-') moved.dockerfile = move(dockerfile);
  if (ignoreFile !== undefined) moved.ignoreFile = move(ignoreFile);
  if (project?.files) moved.project = { ...project, files: project.files.map((file) => move(file)) };
  if (buildContexts) {
    const pairs = Object.entries(buildContexts).map(
      ([name, value]) => [name, moveContext(value, move)] as const,
    );
    moved.buildContexts = Object.fromEntries(pairs);
  }
  return moved;
}

/** The recipe with more flags, as if they had been typed. So a lock file also stores them beside a project. */
export function withFlags(
  recipe: SourceRecipe,
  flags: Pick<SourceRecipe, 'target' | 'platform' | 'buildArgs'>,
): SourceRecipe {
  const { buildArgs, resolved } = recipe;
  return {
    ...recipe,
    ...flags,
    buildArgs: { ...buildArgs, ...flags.buildArgs },
    ...(resolved && { resolved: { ...resolved, given: withFlags(resolved.given, flags) } }),
  };
}

/** The build arguments that have a value. One that the environment lacks is not passed, as with Docker. */
export function givenArguments({ buildArgs = {} }: SourceRecipe): Map<string, string> {
  const given = new Map<string, string>();
  for (const [name, stated] of Object.entries(buildArgs)) {
    const value = stated ?? process.env[name];
    if (typeof value === 'string') given.set(name, value);
  }
  return given;
}

const DOCKERFILE_FLAGS = {
  dockerfile: '--file',
  target: '--target',
  buildContexts: '--build-context',
  ignoreFile: '--ignorefile',
  resolveBases: '--resolve-bases',
  project: '--compose or --bake',
} as const;

export function checkRecipe(recipe: SourceRecipe): void {
  if (recipe.builder !== undefined && !BUILDERS.includes(recipe.builder)) {
    throw new DscError(
      'usage',
      `${String(recipe.builder)} is not a known builder`,
      'Name docker or buildah.',
    );
  }
  if (isRemote(recipe.context) || recipe.context === '-') {
    const hint = 'Check it out or unpack it, and name the directory.';
    throw new DscError('usage', 'the build context must be a directory on this machine', hint);
  }
  if (recipe.executableFromGit && recipe.fullPermissions) {
    throw conflictError('--executable-from-git', '--full-permissions');
  }
  if (!recipe.noDockerfile) return;
  for (const [key, flag] of Object.entries(DOCKERFILE_FLAGS)) {
    const value = recipe[key as keyof typeof DOCKERFILE_FLAGS];
    if (typeof value === 'object' ? Object.keys(value).length > 0 : value) {
      throw conflictError('--no-dockerfile', flag);
    }
  }
  if (!recipe.extraPaths?.length) {
    const hint = "Name the builder's inputs: --extra-path rpmoci.toml --extra-path rpmoci.lock";
    throw new DscError('usage', 'with --no-dockerfile and no --extra-path the checksum has no input', hint);
  }
}
