import { isUtf8 } from 'node:buffer';
import { byCodeUnit } from '../../../base/bytes.js';
import { DscError, isDscError } from '../../../base/errors.js';
import { isObject, objectOr, parseJson, type Json } from '../../../base/json.js';
import type { Limits } from '../../../base/limits.js';
import { decodeText } from '../../../base/text-file.js';
import { shorten } from '../../../base/words.js';
import { levelOf } from '../../../image/tree/digests.js';
import { LEVELS } from '../../../image/tree/levels.js';
import { LOCK_VERSION, type Lock, type LockedBuild, type LockRecord } from './lock.js';

/** Throws if a value has another shape. `where` is its path in the lock. */
type Shape = (value: Json | undefined, where: string) => void;

const RESTORE = 'Restore it from version control, or delete it and run `dsc record` again.';

function wrong(where: string, what: string): DscError {
  return new DscError('bad-lock', `${shorten(where || 'the lock file', 200)} ${what}`, RESTORE);
}

const is =
  (test: (value: Json) => boolean, what: string): Shape =>
  (value, where) => {
    if (value === undefined) throw wrong(where, 'is missing');
    if (!test(value)) throw wrong(where, `is not ${what}`);
  };
const optional =
  (shape: Shape): Shape =>
  (value, where) =>
    value === undefined || shape(value, where);
const matching = (pattern: RegExp, what: string): Shape =>
  is((value) => typeof value === 'string' && pattern.test(value), what);
const oneOf = (words: readonly string[]): Shape =>
  is((value) => words.some((word) => word === value), `one of ${words.join(', ')}`);
const listOf =
  (shape: Shape): Shape =>
  (value, where) => {
    is(Array.isArray, 'a list')(value, where);
    (value as Json[]).forEach((item, at) => shape(item, `${where}[${at}]`));
  };
const mapOf =
  (shape: Shape): Shape =>
  (value, where) => {
    is(isObject, 'an object')(value, where);
    for (const [key, member] of Object.entries(objectOr(value))) shape(member, `${where}.${key}`);
  };
/** An unknown field is refused: skipping a part of a recipe would give a wrong checksum. */
const struct =
  (shapes: Record<string, Shape>): Shape =>
  (value, where) => {
    is(isObject, 'an object')(value, where);
    const path = (key: string): string => (where ? `${where}.${key}` : key);
    const unknown = Object.keys(objectOr(value)).find((key) => !Object.hasOwn(shapes, key));
    if (unknown !== undefined)
      throw new DscError(
        'bad-lock',
        `${shorten(path(unknown), 200)} is not a field that this version of dsc knows`,
        'Check its spelling, or upgrade dsc.',
      );
    for (const [key, shape] of Object.entries(shapes)) shape(objectOr(value)[key], path(key));
  };

const text = matching(/^[^\0]*$/, 'a string');
const texts = optional(listOf(text));
const flag = optional(is((value) => typeof value === 'boolean', 'true or false'));
const hash = matching(/^[0-9a-f]{64}$/, '64 hex digits');

const RECIPE = struct({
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
});

const RECORD = struct({
  source: hash,
  instructions: listOf(struct({ text: matching(/^/, 'a string'), hash })),
  digests: struct(
    Object.fromEntries(
      LEVELS.map((level) => [
        level,
        is((value) => typeof value === 'string' && levelOf(value) === level, `a digest of level ${level}`),
      ]),
    ),
  ),
  config: struct({ hash, fields: mapOf(hash) }),
  layers: listOf(
    struct({ diffId: matching(/^sha256:[0-9a-f]{64}$/, 'a sha256 digest'), step: optional(hash) }),
  ),
});

const LOCK = struct({
  version: is((value) => value === LOCK_VERSION, String(LOCK_VERSION)),
  builds: mapOf(
    struct({
      recipe: RECIPE,
      level: oneOf(LEVELS),
      exclude: listOf(text),
      excludeLabel: listOf(text),
      platforms: mapOf(RECORD),
    }),
  ),
});

function parseDocument(bytes: Uint8Array, limits: Limits): Json {
  const content = decodeText(bytes);
  const marker = content.split('\n').findIndex((line) => /^(<{7}|={7}|>{7})(\s|$)/.test(line));
  if (marker >= 0) {
    const hint = 'Take either side (git checkout --theirs), then build and run `dsc record` again.';
    throw new DscError('bad-lock', `it has merge conflict markers, on line ${marker + 1}`, hint);
  }
  if (!isUtf8(bytes) && content.includes('\ufffd'))
    throw new DscError('bad-lock', 'it is not UTF-8', 'Save it as UTF-8.');
  if (content.trim() === '') throw new DscError('bad-lock', 'it is empty', RESTORE);
  try {
    return parseJson(content, limits);
  } catch (error) {
    throw isDscError(error, 'damaged') ? new DscError('bad-lock', error.message, RESTORE) : error;
  }
}

export function parseLock(bytes: Uint8Array, limits: Limits): Lock {
  const document = parseDocument(bytes, limits);
  const { version } = objectOr(document);
  if (typeof version === 'number' && version > LOCK_VERSION) {
    const message = `it has the newer format version ${version}, and this dsc reads up to ${LOCK_VERSION}`;
    throw new DscError('bad-lock', message, 'Upgrade dsc.');
  }
  LOCK(document, '');
  const { builds } = document as unknown as {
    builds: Record<string, Omit<LockedBuild, 'platforms'> & { platforms: Record<string, LockRecord> }>;
  };
  return new Map(
    Object.entries(builds).map(([name, build]) => [
      name,
      { ...build, platforms: new Map(Object.entries(build.platforms)) },
    ]),
  );
}

/** By hand, since JSON.stringify puts keys that look like numbers first, whatever their order. */
function sortedJson(value: unknown, indent: string): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const inner = `${indent}  `;
  const wrap = (items: string[], open: string, close: string): string =>
    items.length > 0 ? `${open}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${close}` : open + close;
  if (Array.isArray(value))
    return wrap(
      value.map((item) => sortedJson(item, inner)),
      '[',
      ']',
    );
  const members = (value instanceof Map ? [...(value as Map<string, unknown>)] : Object.entries(value))
    .filter(([, member]) => member !== undefined)
    .sort(([a], [b]) => byCodeUnit(a, b));
  return wrap(
    members.map(([key, member]) => `${JSON.stringify(key)}: ${sortedJson(member, inner)}`),
    '{',
    '}',
  );
}

export function formatLock(builds: Lock): string {
  return `${sortedJson({ version: LOCK_VERSION, builds }, '')}\n`;
}
