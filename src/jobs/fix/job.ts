// What both ways of fixing start from, and what both return.
import type { DockerfileEditor } from '../../source/edit/index.js';
import type { SourceRecipe } from '../../source/recipe.js';
import type { Source } from '../../source/source.js';
import type { Fix, FixOptions } from './types.js';

export interface Job {
  recipe: SourceRecipe;
  source: Source;
  editor: DockerfileEditor;
  options: FixOptions;
  onWarning: (message: string) => void;
}

/** `text` is the edited Dockerfile. */
export type Outcome = Omit<Fix, 'dockerfile' | 'patch' | 'written' | 'recording' | 'warnings'> & {
  text: string;
};
