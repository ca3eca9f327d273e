// This folder reads what a build is made from: the Dockerfile, the flags and the files of the build context.
import type { SourceRecipe } from './recipe.js';
import type { SourceChecksum } from './result.js';
import { Source, type SourceOptions } from './source.js';
import { summarize } from './summary.js';

export type { Builder, SourceRecipe } from './recipe.js';
export type { SourceChecksum, SourceFile, SourceImage, SourceInstruction, SourceWarning } from './result.js';
export type { SourceOptions } from './source.js';

/** The checksum of all that a build reads, with its inputs and what it cannot see. */
export async function sourceChecksum(
  recipe: SourceRecipe,
  options: SourceOptions = {},
): Promise<SourceChecksum> {
  const source = await Source.open(recipe, options);
  return summarize(...(await source.evaluateAll()));
}
