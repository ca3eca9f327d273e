// Finds the cause that a path suggests. Paths have no leading slash.
import { CAUSES, factsAt, matcherOf, type Cause } from './causes.js';
import { treeMatcher } from './path-pattern.js';

const WITH_PATHS = Object.values(CAUSES).filter(({ paths }) => paths);
const ANY_CAUSE = treeMatcher(
  WITH_PATHS.flatMap(({ paths = [], alsoExplains = [] }) => [...paths, ...alsoExplains]),
);
const VARYING = new Map(
  WITH_PATHS.map((cause) => [
    cause,
    { paths: treeMatcher(cause.paths!), except: treeMatcher(cause.except ?? []) },
  ]),
);

/** The likely cause, if two builds differ at this path. */
export function noiseRuleFor(path: string): Cause | undefined {
  return ANY_CAUSE.test(path) ? WITH_PATHS.find((cause) => matcherOf(cause).test(path)) : undefined;
}

export interface Prediction {
  cause: Cause;
  /** False where it takes another host, tool or state of a repository. */
  sure: boolean;
}

/** Why the next build will change the file at this path, if the path alone says that it will. */
export function predictedCause(path: string, { epochSet = false } = {}): Prediction | undefined {
  const cause = noiseRuleFor(path);
  if (!cause) return undefined;
  const { paths, except } = VARYING.get(cause)!;
  if (!paths.test(path) || except.test(path)) return undefined;
  const { varies } = factsAt(cause, path);
  if (varies === 'always' || (varies === 'without-epoch' && !epochSet)) return { cause, sure: true };
  return varies === 'sometimes' ? { cause, sure: false } : undefined;
}
