// Checks the options and chooses the builder before the first build, so that a mistake is reported at once.
import { DscError } from '../../base/errors.js';
import { resolveLimits } from '../../base/limits.js';
import { assertEmpty } from '../compare/extract.js';
import { refuseLevelWithoutFiles } from '../../image/noise-free/views.js';
import { normalExclusions } from '../../image/tree/exclusions.js';
import { LEVELS } from '../../image/tree/levels.js';
import { readLock } from '../verify/lock/file.js';
import { LOCK_NAME } from '../verify/lock/lock.js';
import { checkDirectory, locateDockerfile, type Located } from '../../source/locate.js';
import { makePlan } from '../../source/plan/plan.js';
import type { Plan } from '../../source/plan/types.js';
import { hostPlatform, platformList, platformText } from '../../source/plan/platform.js';
import { checkRecipe, type SourceRecipe } from '../../source/recipe.js';
import { resolveRecipe } from '../../source/resolve.js';
import { parseReference } from '../../image/store/reference.js';
import { checkBuilderArguments } from './arguments.js';
import { findBuilder, type Builder } from './builders.js';
import { localContexts } from './second-checkout.js';
import { BUILDER_NAMES, VARIATIONS, type BuilderName, type RebuildOptions } from './types.js';
import { chooseVariations, type Variations } from './variations.js';

export interface Request {
  builder: Builder;
  /** Its `builder` is set if the chosen builder reads the source by other rules than the default. */
  recipe: SourceRecipe;
  dockerfile: Located;
  /** Flags that dsc adds. They come before the user's, which then win. */
  ownArgs: string[];
  variations: Variations;
  /** The SOURCE_DATE_EPOCH to which BuildKit rewrites the times of files, if it is to do so. */
  fixedTime?: string;
  warnings: string[];
}

/** Undefined for a Dockerfile that dsc cannot read. The builder may still be able to. */
export function planOf({ recipe, dockerfile }: Request, options: RebuildOptions): Plan | undefined {
  try {
    return makePlan({ ...dockerfile, recipe, limits: resolveLimits(options.limits) });
  } catch (error) {
    if (error instanceof DscError) return undefined;
    throw error;
  }
}

function checkChoice(what: string, given: string | undefined, known: readonly string[]): void {
  if (given === undefined || known.includes(given)) return;
  throw new DscError('usage', `${given} is not a valid ${what}`, `Use one of ${known.join(', ')}.`);
}

async function checkOptions(recipe: SourceRecipe, options: RebuildOptions): Promise<void> {
  const { against, record, extract, builderArgs = [], vary = [] } = options;
  const refuse = (cause: string, hint: string): never => {
    throw new DscError('usage', cause, hint);
  };
  checkChoice('builder', options.builder, BUILDER_NAMES);
  checkChoice('level', options.level, LEVELS);
  for (const variation of vary) checkChoice('variation', variation, VARIATIONS);
  if (recipe.noDockerfile)
    refuse('rebuild needs a Dockerfile', 'Build twice with your builder, and run `dsc compare A B`.');
  checkRecipe(recipe);
  for (const path of [recipe.context, ...localContexts(recipe).map(([, path]) => path)]) checkDirectory(path);
  if (recipe.platform && platformList(recipe.platform).length > 1) {
    refuse('rebuild takes one platform at a time', 'Run it once for each platform.');
  }
  if (recipe.ignoreFile !== undefined && options.builder === 'docker') {
    refuse('docker has no --ignorefile', 'Name the file DOCKERFILE.dockerignore, next to the Dockerfile.');
  }
  if (recipe.dockerfile === '-' && (record || against === '-')) {
    refuse(
      `a Dockerfile from standard input cannot be used with ${record ? '--record' : '--against -'}`,
      'Save the Dockerfile to a file.',
    );
  }
  checkBuilderArguments(builderArgs, record !== undefined);
  normalExclusions(options);
  refuseLevelWithoutFiles(options);
  if (against !== undefined) parseReference(against);
  if (extract !== undefined) await assertEmpty(extract);
  if (record) readLock(record.lock ?? LOCK_NAME, resolveLimits(options.limits));
}

function candidates(recipe: SourceRecipe, { builder: rules }: Located): readonly BuilderName[] {
  if (recipe.builder === 'buildah' || recipe.ignoreFile !== undefined) return ['podman', 'buildah'];
  if (recipe.builder === 'docker') return ['docker'];
  return rules === 'buildah' ? ['podman', 'buildah', 'docker'] : BUILDER_NAMES;
}

/** Of the platforms that a project lists, this machine's or else the first. Those that the user lists stay. */
function onePlatform(recipe: SourceRecipe): { recipe: SourceRecipe; warnings: string[] } {
  const all =
    recipe.resolved && !recipe.resolved.given.platform && recipe.platform
      ? platformList(recipe.platform)
      : [];
  if (all.length < 2) return { recipe, warnings: [] };
  const platform = all.find((one) => one === platformText(hostPlatform())) ?? all[0];
  const warning = `${recipe.project!.name} is built only for ${platform}, of ${all.join(', ')}. Choose another with --platform`;
  return { recipe: { ...recipe, platform }, warnings: [warning] };
}

export async function prepareRequest(asked: SourceRecipe, options: RebuildOptions): Promise<Request> {
  const { recipe: given, warnings: platformWarnings } = onePlatform(await resolveRecipe(asked, options));
  await checkOptions(given, options);
  const limits = resolveLimits(options.limits);
  const assumed = await locateDockerfile(given, limits);
  const { skipped, ...builder } = await findBuilder(
    options.builder ? [options.builder] : candidates(given, assumed),
    options.signal,
  );
  const warnings = skipped.map(
    (name) => `${name} is installed but does not respond, so ${builder.name} is used`,
  );
  const variations = await chooseVariations(builder, options);
  const shared = {
    builder,
    ownArgs: given.resolved?.builderArgs ?? [],
    variations,
    warnings: [...platformWarnings, ...warnings, ...variations.warnings],
  };
  const rules = builder.name === 'docker' ? 'docker' : 'buildah';
  if (rules === assumed.builder) return { ...shared, recipe: given, dockerfile: assumed };
  const recipe: SourceRecipe = { ...given, builder: rules };
  const dockerfile = given.dockerfile === undefined ? await locateDockerfile(recipe, limits) : assumed;
  return { ...shared, recipe, dockerfile: { ...dockerfile, builder: rules } };
}
