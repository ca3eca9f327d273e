// The command line of one build.
import { resolve } from 'node:path';
import { DscError } from '../../base/errors.js';
import type { SourceRecipe } from '../../source/recipe.js';

/** Whether `words` give one of these flags, as `--flag value`, `--flag=value` or `-fvalue`. */
export function givesFlag(words: readonly string[], ...flags: string[]): string | undefined {
  const matches = (word: string, flag: string): boolean =>
    flag.startsWith('--') ? word === flag || word.startsWith(`${flag}=`) : word.startsWith(flag);
  return flags.find((flag) => words.some((word) => matches(word, flag)));
}

/** Where each use of these flags is among `words`, as `--flag value` or `--flag=value`. */
function usesOfFlag(words: readonly string[], flags: string[]): { value: string; places: number[] }[] {
  return words.flatMap((word, at) => {
    if (flags.includes(word)) return { value: words[at + 1] ?? '', places: [at, at + 1] };
    const flag = flags.find((one) => word.startsWith(`${one}=`));
    return flag ? { value: word.slice(flag.length + 1), places: [at] } : [];
  });
}

export function valuesOfFlag(words: readonly string[], ...flags: string[]): string[] {
  return usesOfFlag(words, flags).map(({ value }) => value);
}

export function withoutFlag(words: readonly string[], ...flags: string[]): string[] {
  const places = usesOfFlag(words, flags).flatMap((use) => use.places);
  return words.filter((_, at) => !places.includes(at));
}

/** These flags choose the source, so the lock file must record them. */
const RECIPE_FLAGS = ['--target', '--build-arg', '--build-context', '--platform', '--ignorefile'];
const UNRECORDABLE_FLAGS = ['--build-arg-file', '--from'];

export function checkBuilderArguments(words: readonly string[], recording: boolean): void {
  const misplaced = givesFlag(words, '-f', '--file', ...(recording ? RECIPE_FLAGS : []));
  if (misplaced) {
    throw new DscError(
      'usage',
      `${misplaced} cannot come after --, because dsc needs its value too`,
      'Move it before the --.',
    );
  }
  const refused = givesFlag(words, '--iidfile', ...(recording ? UNRECORDABLE_FLAGS : []));
  if (refused) {
    const why = refused === '--iidfile' ? 'dsc uses it to find the image' : 'the lock file cannot record it';
    throw new DscError('usage', `${refused} cannot be passed to the builder: ${why}`, 'Remove the flag.');
  }
}

/** Uses `--flag=value`, so that a value that starts with a dash is not read as a flag. */
export function recipeArguments(recipe: SourceRecipe): string[] {
  const { dockerfile, target, platform, ignoreFile, buildArgs = {}, buildContexts = {} } = recipe;
  const flag = (name: string, value: string | undefined): string[] => (value ? [`--${name}=${value}`] : []);
  return [
    ...flag('file', dockerfile && resolve(dockerfile)),
    ...flag('target', target),
    ...flag('platform', platform),
    ...flag('ignorefile', ignoreFile && resolve(ignoreFile)),
    // Without a value the builder reads its environment, which keeps the value out of the list of processes.
    ...Object.entries(buildArgs).flatMap(([name, value]) =>
      flag('build-arg', value === null ? name : `${name}=${value}`),
    ),
    ...Object.entries(buildContexts).flatMap(([name, value]) => flag('build-context', `${name}=${value}`)),
  ];
}
