// Takes a build's flags from a Compose or Bake project.
import { existsSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { DscError } from '../../base/errors.js';
import { shorten } from '../../base/words.js';
import type { WorkOptions } from '../../base/work-options.js';
import { familiarName, repositoryOf } from '../../image/manifest/names.js';
import { checkDirectory } from '../locate.js';
import { isRemote, moveRecipe, type ProjectReference, type SourceRecipe } from '../recipe.js';
import { loadProject, TOOLS } from './load.js';
import type { Project, ProjectBuild } from './types.js';

const OTHER_BUILD = /^target:(.*)/s;

const listed = (names: Iterable<string>): string => shorten([...names].join(', '), 400);

/** The builds that a name stands for. Without one, all of them. */
function namesOf(project: Project, { tool, name }: ProjectReference): string[] {
  const names = new Set(name === undefined ? project.builds.keys() : [name]);
  // A set's loop also visits what is added to it, and each name once.
  for (const one of names) {
    if (!project.builds.has(one)) for (const member of project.groups.get(one) ?? []) names.add(member);
  }
  const found = [...names].filter((one) => project.builds.has(one));
  if (found.length > 0) return found;
  const which = name === undefined ? '' : ` named ${shorten(name, 100)}`;
  const hint =
    project.builds.size > 0
      ? `Give --name one of: ${listed(project.builds.keys())}`
      : `Check the file after --${tool}.`;
  throw new DscError('not-found', `the project builds no ${TOOLS[tool].noun}${which}`, hint);
}

/** The flags that the project gives, as someone would type them in the working directory. */
function flagsOf(build: ProjectBuild): SourceRecipe {
  const { context, inlineDockerfile, target, platforms, buildArgs, buildContexts } = build;
  const path = resolve(context, build.dockerfile ?? 'Dockerfile');
  // The default name also stands for the other names that a builder looks for.
  const isNamed = !inlineDockerfile && (existsSync(path) || path !== resolve(context, 'Dockerfile'));
  const own = Object.entries(buildContexts).filter(([, value]) => !OTHER_BUILD.test(value));
  const recipe = { context, dockerfile: isNamed ? path : undefined, buildContexts: Object.fromEntries(own) };
  const near = (one: string): string =>
    isRemote(one) ? one : relative('.', one).replace(/^-$/, './-') || '.';
  return { ...moveRecipe(recipe, near), target, platform: platforms.join(',') || undefined, buildArgs };
}

/** `given` wins over the project. `trail` lists the builds that need this one. */
function recipeOf(project: Project, name: string, given: SourceRecipe, trail: string[] = []): SourceRecipe {
  const build = project.builds.get(name);
  if (!build || trail.includes(name)) {
    const cause = `${trail.at(-1)} takes a context from ${shorten(name, 100)}, which ${build ? 'needs it in turn' : 'the project does not build'}`;
    throw new DscError('bad-source', cause, 'Fix that context in the project.');
  }
  const flags = flagsOf(build);
  const { context, builder, fullPermissions, executableFromGit, resolveBases } = given;
  const dependencies = Object.entries(build.buildContexts).flatMap(([key, value]) => {
    const other = OTHER_BUILD.exec(value)?.[1];
    if (other === undefined || given.buildContexts?.[key] !== undefined) return [];
    const shared = {
      context,
      project: given.project,
      builder,
      fullPermissions,
      executableFromGit,
      resolveBases,
    };
    const recipe = recipeOf(project, other, shared, [...trail, name]);
    return [[key, { ...recipe, platform: recipe.platform ?? flags.platform }] as const];
  });
  const reference = { ...given.project!, name };
  return {
    ...flags,
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
    context: flags.context,
    buildArgs: { ...flags.buildArgs, ...given.buildArgs },
    buildContexts: { ...flags.buildContexts, ...given.buildContexts },
    project: reference,
    resolved: {
      given: { ...given, project: reference },
      inlineDockerfile: given.dockerfile === undefined ? build.inlineDockerfile : undefined,
      builderArgs: build.builderArgs,
      dependencies: Object.fromEntries(dependencies),
    },
  };
}

function openProject({ project, context }: SourceRecipe, options: WorkOptions): Promise<Project> {
  if (!project || !Object.hasOwn(TOOLS, project.tool))
    throw new DscError(
      'usage',
      'the recipe names no Compose or Bake project',
      'Set project.tool to compose or bake.',
    );
  checkDirectory(context);
  return loadProject(project, context, options);
}

/** A recipe for each service or target of `recipe.project`: those that its `name` stands for, or else all. */
export async function projectRecipes(
  recipe: SourceRecipe,
  options: WorkOptions = {},
): Promise<SourceRecipe[]> {
  const project = await openProject(recipe, options);
  return namesOf(project, recipe.project!).map((name) => recipeOf(project, name, recipe));
}

/** The recipe of one service or target. Of several, `imageNames` picks the one whose image is called so. */
export async function projectRecipe(
  recipe: SourceRecipe,
  options: WorkOptions,
  imageNames: string[],
): Promise<SourceRecipe> {
  const project = await openProject(recipe, options);
  const names = namesOf(project, recipe.project!);
  const having = (spell: (name: string) => string): string[] =>
    names.filter((name) =>
      project.builds.get(name)!.tags.some((tag) => imageNames.map(spell).includes(spell(tag))),
    );
  const [name] =
    [names, having(familiarName), having((one) => repositoryOf(familiarName(one)))].find(
      (some) => some.length === 1,
    ) ?? [];
  if (name !== undefined) return recipeOf(project, name, recipe);
  const cause = `the project has several ${TOOLS[recipe.project!.tool].noun}s`;
  throw new DscError('usage', cause, `Pick one with --name: ${listed(names)}`);
}
