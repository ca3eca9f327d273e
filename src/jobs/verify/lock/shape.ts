// Small checks of a JSON value's shape, from which fields.ts builds the check of a lock file.
import { DscError } from '../../../base/errors.js';
import { isObject, objectOr, type Json } from '../../../base/json.js';
import { shorten } from '../../../base/words.js';

/** Throws if a value has another shape. `where` is its path in the lock. */
export type Shape = (value: Json | undefined, where: string) => void;

export const RESTORE = 'Restore it from version control, or delete it and run `dsc record` again.';

function wrong(where: string, what: string): DscError {
  return new DscError('bad-lock', `${shorten(where || 'the lock file', 200)} ${what}`, RESTORE);
}

export const is =
  (test: (value: Json) => boolean, what: string): Shape =>
  (value, where) => {
    if (value === undefined) throw wrong(where, 'is missing');
    if (!test(value)) throw wrong(where, `is not ${what}`);
  };
export const optional =
  (shape: Shape): Shape =>
  (value, where) =>
    value === undefined || shape(value, where);
export const matching = (pattern: RegExp, what: string): Shape =>
  is((value) => typeof value === 'string' && pattern.test(value), what);
export const oneOf = (words: readonly string[]): Shape =>
  is((value) => words.some((word) => word === value), `one of ${words.join(', ')}`);
export const listOf =
  (shape: Shape): Shape =>
  (value, where) => {
    is(Array.isArray, 'a list')(value, where);
    (value as Json[]).forEach((item, at) => shape(item, `${where}[${at}]`));
  };
export const mapOf =
  (shape: Shape): Shape =>
  (value, where) => {
    is(isObject, 'an object')(value, where);
    for (const [key, member] of Object.entries(objectOr(value))) shape(member, `${where}.${key}`);
  };
/** An unknown field is refused: skipping a part of a recipe would give a wrong checksum. */
export const struct =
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

export const text = matching(/^[^\0]*$/, 'a string');
export const texts = optional(listOf(text));
export const flag = optional(is((value) => typeof value === 'boolean', 'true or false'));
export const hash = matching(/^[0-9a-f]{64}$/, '64 hex digits');
