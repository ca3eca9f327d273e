// Which build of the lock file an image belongs to.
import { DscError } from '../../../base/errors.js';
import { repositoryOf } from '../../../image/manifest/names.js';
import type { SourceRecipe } from '../../../source/recipe.js';
import type { Lock } from './lock.js';

/** The repositories of an image's full names: `registry.example/team/api:1` gives that, then `api`. */
function buildNamesOf(imageNames: string[]): string[] {
  const repositories = imageNames.filter((name) => /[:/]/.test(name)).map(repositoryOf);
  return [...repositories, ...repositories.map((name) => name.slice(name.lastIndexOf('/') + 1))].filter(
    Boolean,
  );
}

/** The build that has the name of the image's repository. */
export function buildNamedFor(lock: Lock, imageNames: string[]): string | undefined {
  return [...buildNamesOf(imageNames), ...imageNames].find((name) => lock.has(name));
}

const identityOf = ({ context, dockerfile, target, project }: SourceRecipe): string =>
  JSON.stringify([
    context,
    dockerfile === `${context}/Dockerfile`.replace(/^\.\//, '') ? undefined : dockerfile,
    target,
    project?.name,
  ]);

/** Picks as `verify` does, but never replaces the record of another Dockerfile by accident. */
export function buildNameToRecord(
  lock: Lock,
  recipe: SourceRecipe,
  imageNames: string[],
  { name, update }: { name?: string; update?: boolean },
): string {
  const named = name ?? recipe.project?.name;
  if (named !== undefined) return named;
  const same = [...lock.keys()].filter((one) => identityOf(lock.get(one)!.recipe) === identityOf(recipe));
  const own = buildNamesOf(imageNames)[0]?.replace(/^.*\//, '');
  const chosen =
    buildNamedFor(lock, imageNames) ??
    (same.length === 1 ? same[0] : own) ??
    (lock.size === 1 ? [...lock.keys()][0]! : 'default');
  if (lock.has(chosen) ? same.includes(chosen) || update : own !== undefined || lock.size === 0)
    return chosen;
  const cause = lock.has(chosen)
    ? `the build ${chosen} was recorded with another context, Dockerfile or target`
    : 'the lock file has several builds, and the image has no name';
  const hint =
    'Say which build this is with --name. A new name adds a build, and a known name replaces its record.';
  throw new DscError('usage', cause, hint);
}
