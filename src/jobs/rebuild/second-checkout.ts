// Makes the source of the second build, by copying every directory that the recipe names.
import { copyFileSync, existsSync, rmSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { Filter } from '../../base/glob/filter.js';
import type { Dialect } from '../../base/glob/rule.js';
import { readIgnoreFile, type IgnoreSearch } from '../../source/context/ignore-file.js';
import { syntaxOf } from '../../source/dockerfile/parse.js';
import { parseNamedContext, type SourceRecipe } from '../../source/recipe.js';
import { copyTree, type CopyOptions } from './copy-tree.js';
import { pathWithin, realPath } from './workspace.js';

export interface CheckoutOptions extends Omit<CopyOptions, 'filters' | 'needed'> {
  /** Of the Dockerfile. */
  text: string;
  /** The builder is given an ignore file that the recipe does not name. */
  unknownIgnoreFile: boolean;
}

const ROOT_IGNORE_FILES = ['.dockerignore', '.containerignore'];

/** The ways in which the builder may read the ignore file. None where it may read ignored files as well. */
function dialectsOf({ builder }: SourceRecipe, { text, unknownIgnoreFile }: CheckoutOptions): Dialect[] {
  if (builder === 'buildah') return unknownIgnoreFile || /--mount/i.test(text) ? [] : ['buildah'];
  return syntaxOf(text)?.includes('docker/dockerfile') === false ? [] : ['buildkit', 'classic'];
}

function filtersFor(search: IgnoreSearch, dialects: Dialect[], { limits }: CheckoutOptions): Filter[] {
  try {
    return dialects.map((dialect) => Filter.of(readIgnoreFile(search, dialect, limits).rules, dialect));
  } catch {
    // The builder will say what is wrong with the file.
    return [];
  }
}

/** Resolves symbolic links in the directory part of a path, but not in its last component. */
const placeOf = (path: string): string => join(realPath(dirname(path)), basename(path));

async function copyContext(
  search: IgnoreSearch,
  to: string,
  dialects: Dialect[],
  options: CheckoutOptions,
): Promise<void> {
  const from = realPath(search.directory);
  const ignoreFiles = ROOT_IGNORE_FILES.map((name) => join(from, name));
  const beside = search.dockerfile
    ? ['', ...ROOT_IGNORE_FILES].map((ending) => placeOf(search.dockerfile + ending))
    : [];
  const needed = [...ignoreFiles, ...beside]
    .flatMap((path) => [path, realPath(path)])
    .flatMap((path) => pathWithin(from, path)?.replaceAll(sep, '/') ?? []);
  await copyTree(from, to, { ...options, filters: filtersFor(search, dialects, options), needed });
  // A link to an ignore file outside the context would be broken in the copy.
  for (const path of [...ignoreFiles, ...beside.slice(1)]) {
    const inside = pathWithin(from, path);
    if (inside === undefined || !existsSync(path) || existsSync(join(to, inside))) continue;
    rmSync(join(to, inside), { force: true });
    copyFileSync(path, join(to, inside));
  }
}

export function localContexts({ buildContexts = {} }: SourceRecipe): [name: string, path: string][] {
  return Object.entries(buildContexts).filter(([, value]) => parseNamedContext(value).kind === 'directory');
}

/** Copies into `folder`, and returns the recipe that builds from there. `recipe` names its Dockerfile and builder. */
export async function secondCheckout(
  recipe: SourceRecipe,
  folder: string,
  options: CheckoutOptions,
): Promise<SourceRecipe> {
  const dialects = dialectsOf(recipe, options);
  const context = join(folder, 'context');
  const search = { directory: recipe.context, dockerfile: recipe.dockerfile, given: recipe.ignoreFile };
  await copyContext(search, context, dialects, options);

  const buildContexts = { ...recipe.buildContexts };
  for (const [index, [name, directory]] of localContexts(recipe).entries()) {
    buildContexts[name] = join(folder, `context-${index + 1}`);
    await copyContext(
      { directory },
      buildContexts[name],
      recipe.builder === 'buildah' ? [] : dialects,
      options,
    );
  }

  // Docker's classic builder treats a Dockerfile outside the context differently, so one outside must stay outside.
  const from = realPath(recipe.context);
  const inside = pathWithin(from, placeOf(recipe.dockerfile!));
  const moves = inside !== undefined && existsSync(join(context, inside));
  return { ...recipe, context, buildContexts, dockerfile: moves ? join(context, inside) : recipe.dockerfile };
}
