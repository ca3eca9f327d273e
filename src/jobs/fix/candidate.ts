// The two things that the search works with: problems of a build, and candidate edits against them.
import type { Remedy } from '../../noise/remedy.js';
import type { StepEdit } from '../../source/edit/index.js';
import type { FileOrigin } from '../../source/layers/index.js';

/** Something that differs between two builds, or that will differ on another day. */
export interface Problem {
  /** Stays the same from round to round for as long as the problem does. */
  key: string;
  cause: string;
  /** A path without a leading slash, or a field of the config. */
  place: string;
  remedy: Remedy;
  /** In the plan of the original Dockerfile. Absent for the config and for the files of the base image. */
  origin?: FileOrigin;
  /** The file whose difference causes this one. Only that file needs an edit. */
  follows?: string;
  /** Set if both builds agree here today. */
  latent?: true;
}

/** Edits that are kept or taken back together. */
export interface Candidate {
  edits: StepEdit[];
  causes: string[];
  /** The keys of the problems that it should end. None for a pin, which no build of today can show to help. */
  targets: Set<string>;
  /** Patterns of other files that it is meant to change. */
  alsoChanges: string[];
}

export const editsOf = (candidates: Candidate[]): StepEdit[] => candidates.flatMap(({ edits }) => edits);

export const keyOf = (line: number | undefined, name: string): string => `${line}:${name}`;

export const targetsFile = ({ targets }: Candidate, path: string): boolean =>
  [...targets].some((key) => key.slice(key.indexOf(':') + 1) === path);

export const idOf = (edits: StepEdit[]): string => JSON.stringify(edits);

export function pinCandidate(cause: string, edits: StepEdit[]): Candidate {
  return { edits, causes: [cause], targets: new Set(), alsoChanges: [] };
}
