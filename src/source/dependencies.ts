import type { Outcome } from './outcome.js';
import type { SourceRecipe } from './recipe.js';

/**
 * A `target:` or `service:` context is the image of another build. For the checksum it stands as an image that is
 * pinned to that build's source checksum (SPEC.md, "Compose and Bake").
 */
export async function pinDependencies(
  recipe: SourceRecipe,
  outcomeOf: (dependency: SourceRecipe) => Promise<Outcome>,
): Promise<{ recipe: SourceRecipe; warnings: Outcome['warnings'] }> {
  const warnings: Outcome['warnings'] = [];
  for (const [name, dependency] of Object.entries(recipe.resolved?.dependencies ?? {})) {
    const outcome = await outcomeOf(dependency);
    const image = `docker-image://project-build@sha256:${outcome.checksum}`;
    recipe = { ...recipe, buildContexts: { ...recipe.buildContexts, [name]: image } };
    // Their lines are those of another Dockerfile, which the message names.
    warnings.push(...outcome.warnings.map(({ kind, message }) => ({ kind, message })));
  }
  return { recipe, warnings };
}
