// The fields of a lock file, by format version. lock.ts has their types.
import { PART_RULES } from '../../../image/fingerprint/parts.js';
import { ignoresNoise, levelOf } from '../../../image/tree/digests.js';
import { LEVELS, NOISE_SET, type Level } from '../../../image/tree/levels.js';
import { LOCK_VERSION } from './lock.js';
import {
  flag,
  hash,
  is,
  listOf,
  mapOf,
  matching,
  oneOf,
  optional,
  struct,
  text,
  texts,
  type Shape,
} from './shape.js';

type Fields = Record<string, Shape>;

const FILE_LINE =
  /^([0-7]{1,4} -?\d+:-?\d+ ([0-9a-f]{8}|dir)|[0-9a-f]{8}|deleted|temporary)( was [0-9a-f]{8})?$/;

const RECIPE: Fields = {
  context: text,
  dockerfile: optional(text),
  noDockerfile: flag,
  target: optional(text),
  buildArgs: optional(mapOf(is((value) => value === null || typeof value === 'string', 'a string or null'))),
  buildContexts: optional(mapOf(text)),
  ignoreFile: optional(text),
  builder: optional(oneOf(['docker', 'buildah'])),
  extraPaths: texts,
  extraStrings: texts,
  ignorePaths: texts,
  fullPermissions: flag,
  resolveBases: flag,
};

const BUILD: Fields = { level: oneOf(LEVELS), exclude: listOf(text), excludeLabel: listOf(text) };

function digests(mayIgnoreNoise: boolean): Shape {
  const digestAt = (level: Level): Shape =>
    is(
      (value) =>
        typeof value === 'string' && levelOf(value) === level && (mayIgnoreNoise || !ignoresNoise(value)),
      `a digest of level ${level}`,
    );
  return struct(Object.fromEntries(LEVELS.map((level) => [level, digestAt(level)])));
}

const RECORD: Fields = {
  source: hash,
  instructions: listOf(struct({ text: matching(/^/, 'a string'), hash })),
  digests: digests(false),
  config: struct({ hash, fields: mapOf(hash) }),
  layers: listOf(
    struct({ diffId: matching(/^sha256:[0-9a-f]{64}$/, 'a sha256 digest'), step: optional(hash) }),
  ),
};

// Every field that version 2 adds is optional, so a record of version 1 stays valid when its file is rewritten.
const RECIPE_2: Fields = {
  ...RECIPE,
  executableFromGit: flag,
  project: optional(struct({ tool: oneOf(['compose', 'bake']), files: texts, name: text })),
};

const BUILD_2: Fields = {
  ...BUILD,
  noFiles: flag,
  noiseSet: optional(is((value) => value === NOISE_SET, `${NOISE_SET} (a later set needs a newer dsc)`)),
};

const RECORD_2: Fields = {
  ...RECORD,
  digests: digests(true),
  fingerprint: optional(
    struct(Object.fromEntries(Object.keys(PART_RULES).map((name) => [name, optional(hash)]))),
  ),
  baseLayers: optional(
    is((value) => Number.isInteger(value) && (value as number) >= 0, 'a number of layers'),
  ),
  packages: optional(mapOf(mapOf(matching(/^/, 'a string')))),
  files: optional(mapOf(matching(FILE_LINE, "a file's mode, owner and short hash"))),
};

export function lockShape(version: unknown): Shape {
  const [recipe, build, record] = version === 1 ? [RECIPE, BUILD, RECORD] : [RECIPE_2, BUILD_2, RECORD_2];
  return struct({
    version: is((value) => value === 1 || value === LOCK_VERSION, `1 or ${LOCK_VERSION}`),
    builds: mapOf(struct({ recipe: struct(recipe), ...build, platforms: mapOf(struct(record)) })),
  });
}
