import { repositoryOf } from '../../../image/manifest/names.js';
import type { Lock } from './lock.js';

/** The repositories of an image's full names: `registry.example/team/api:1` gives that, then `api`. */
export function buildNamesOf(imageNames: string[]): string[] {
  const repositories = imageNames.filter((name) => /[:/]/.test(name)).map(repositoryOf);
  return [...repositories, ...repositories.map((name) => name.slice(name.lastIndexOf('/') + 1))].filter(
    Boolean,
  );
}

/** The build that is named as the image's repository is. */
export function buildNamedFor(lock: Lock, imageNames: string[]): string | undefined {
  return [...buildNamesOf(imageNames), ...imageNames].find((name) => lock.has(name));
}
