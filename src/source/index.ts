// This folder reads what a build is made from: the Dockerfile, the flags and the files of the build context.
import { ignoredFiles } from './ignored.js';
import type { SourceRecipe } from './recipe.js';
import type { SourceChecksum } from './result.js';
import { Source, type SourceOptions } from './source.js';
import { summarize } from './summary.js';

export { projectRecipes } from './project/index.js';
export type { Builder, ProjectReference, SourceRecipe } from './recipe.js';
export type {
  IgnoredFiles,
  IgnoreRule,
  SourceChecksum,
  SourceFile,
  SourceImage,
  SourceInstruction,
  SourceWarning,
} from './result.js';
export type { SourceOptions } from './source.js';

/** The checksum of all that a build reads, with its inputs and what it cannot see. `ignored` also lists what is left out. */
export async function sourceChecksum(
  recipe: SourceRecipe,
  options: SourceOptions & { ignored?: boolean } = {},
): Promise<SourceChecksum> {
  const source = await Source.open(recipe, options);
  const evaluations = await source.evaluateAll();
  return { ...summarize(...evaluations), ...(options.ignored && { ignored: ignoredFiles(...evaluations) }) };
}
