// What was ignored, as results report it.
import { NOISE_SET } from '../tree/levels.js';

/** The files of one cause that `ignoreNoise` left out, or hashed without their time stamps. */
export interface IgnoredCause {
  cause: string;
  /** A `time-stamp` is one field of a file that still counts. The other kinds are whole files. */
  kind: 'log' | 'cache' | 'index' | 'backup' | 'state' | 'time-stamp';
  /** How many different paths, in all layers. */
  files: number;
  /** The directories among them that contain code which a tool may run or install. */
  codeCaches: string[];
}

export interface IgnoredNoise {
  /** The number of the set of rules. */
  set: number;
  causes: IgnoredCause[];
}

/** Of several images together, or undefined if none ignored noise. `combine` makes one count of a cause from two. */
export function mergeNoise(
  all: (IgnoredNoise | undefined)[],
  combine = (one: number, two: number): number => one + two,
): IgnoredNoise | undefined {
  if (!all.some(Boolean)) return undefined;
  const merged = new Map<string, IgnoredCause>();
  for (const one of all.flatMap((noise) => noise?.causes ?? [])) {
    const key = `${one.cause} ${one.kind}`;
    const { files = 0, codeCaches = [] } = merged.get(key) ?? {};
    merged.set(key, {
      ...one,
      files: combine(files, one.files),
      codeCaches: [...new Set([...codeCaches, ...one.codeCaches])],
    });
  }
  return { set: NOISE_SET, causes: [...merged.keys()].sort().map((key) => merged.get(key)!) };
}
