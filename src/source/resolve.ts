import type { WorkOptions } from '../base/work-options.js';
import type { SourceRecipe } from './recipe.js';

/** The recipe with the flags of its Compose service or Bake target filled in. Any other recipe stays as it is. */
export async function resolveRecipe(
  recipe: SourceRecipe,
  options: WorkOptions,
  imageNames: string[] = [],
): Promise<SourceRecipe> {
  if (!recipe.project || recipe.resolved) return recipe;
  return (await import('./project/index.js')).projectRecipe(recipe, options, imageNames);
}
