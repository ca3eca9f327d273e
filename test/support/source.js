import { join } from 'node:path';
import { sourceChecksum } from '../../dist/lib/source/index.js';
import { moveRecipe } from '../../dist/lib/source/recipe.js';
import { scratch } from './dsc.js';

/** The result for a new folder of `files`. The recipe's paths start from that folder, which is also its context. */
export function sourceOf(t, files, recipe = {}, options = {}) {
  const folder = scratch(t, files);
  return sourceChecksum(
    moveRecipe({ context: '.', ...recipe }, (path) => join(folder, path)),
    options,
  );
}

export const pathsOf = ({ files }) =>
  files.map(({ context, path }) => (context ? `${context}:${path}` : path));
export const kindsOf = ({ warnings }) => warnings.map(({ kind }) => kind);
