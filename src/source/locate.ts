import { existsSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { DscError, readError } from '../base/errors.js';
import type { Limits } from '../base/limits.js';
import { shellWord } from '../base/words.js';
import { readDockerfile, STANDARD_INPUT } from './read-text.js';
import type { Builder, SourceRecipe } from './recipe.js';

export interface Located {
  /** Absent for standard input, and for a Dockerfile inside a Compose or Bake file. */
  path?: string;
  /** As messages name it. */
  file: string;
  text: string;
  builder: Builder;
  /** A Containerfile that buildah would take in its place. */
  otherFile?: string;
}

const DEFAULT_NAMES = {
  docker: ['Dockerfile', 'dockerfile', 'Containerfile'],
  buildah: ['Containerfile', 'Dockerfile'],
};

export function checkDirectory(path: string): void {
  try {
    if (statSync(path).isDirectory()) return;
  } catch (error) {
    throw readError(path, error);
  }
  const hint = 'Name the directory that the build reads. A Dockerfile is named with -f.';
  throw new DscError('usage', `the build context ${path} is not a directory`, hint);
}

function findDockerfile({ context, dockerfile, builder }: SourceRecipe): string {
  if (dockerfile !== undefined) {
    const inContext = join(context, dockerfile);
    if (dockerfile === '-' || existsSync(dockerfile) || !existsSync(inContext)) return dockerfile;
    if (builder === 'buildah') return inContext;
    const hint = `-f starts from the working directory, as it does for Docker: -f ${shellWord(inContext)}`;
    throw new DscError('not-found', `cannot read ${dockerfile}: no such file or directory`, hint);
  }
  const names = [...DEFAULT_NAMES[builder ?? 'docker'], 'Containerfile.in'];
  const found = names.map((name) => join(context, name)).find((path) => existsSync(path));
  if (found) return found;
  const hint = 'Name one with -f, or give --no-dockerfile with --extra-path for a builder that has none.';
  throw new DscError('not-found', `${context} has no Dockerfile or Containerfile`, hint);
}

/** Finds and reads the Dockerfile, and decides which builder's rules apply to it. */
export async function locateDockerfile(recipe: SourceRecipe, limits: Limits): Promise<Located> {
  const text = recipe.resolved?.inlineDockerfile;
  if (text === undefined) return readLocated(findDockerfile(recipe), recipe, limits);
  return { file: `inline Dockerfile of ${recipe.project!.name}`, text, builder: recipe.builder ?? 'docker' };
}

async function readLocated(path: string, recipe: SourceRecipe, limits: Limits): Promise<Located> {
  const builder = recipe.builder ?? (/containerfile/i.test(basename(path)) ? 'buildah' : 'docker');
  if (builder === 'buildah' && path.endsWith('.in')) {
    const context = shellWord(recipe.context);
    throw new DscError(
      'unsupported',
      `buildah passes ${path} through cpp, whose includes and flags dsc cannot see`,
      `Give dsc the output of cpp: cpp -E -iquote ${context} -traditional-cpp -undef ${shellWord(path)} | dsc source --builder buildah -f - ${context}`,
    );
  }
  const text = await readDockerfile(path, limits);
  if (path === '-') return { file: STANDARD_INPUT, text, builder };
  const other = join(recipe.context, 'Containerfile');
  const hasOther =
    recipe.dockerfile === undefined && builder === 'docker' && path !== other && existsSync(other);
  return { path, file: path, text, builder, otherFile: hasOther ? other : undefined };
}
