import { DscError } from '../../base/errors.js';
import { isObject, type Json, type JsonObject } from '../../base/json.js';

// Go's folding also takes the long s and the Kelvin sign for s and k.
const fold = (key: string): string =>
  key.replace(/[A-Z\u017f\u212a]/g, (letter) => (letter === '\u017f' ? 's' : letter.toLowerCase()));

export function malformed(cause: string): DscError {
  return new DscError('damaged', cause);
}

/**
 * Reads an object as a Go struct: a key in any letter case is the field, so it is respelled as `fields` has it.
 * Null is an empty struct. Two keys for one field are refused, since readers would disagree on its value.
 */
export function goStruct(value: Json | undefined, fields: readonly string[], what: string): JsonObject {
  if (value !== undefined && value !== null && !isObject(value))
    throw malformed(`${what} is not a JSON object`);
  const spellings = new Map(fields.map((field) => [fold(field), field]));
  const struct = Object.create(null) as JsonObject;
  const keys = new Map<string, string>();
  for (const [key, member] of Object.entries(value ?? {})) {
    const field = spellings.get(fold(key)) ?? key;
    if (keys.has(field))
      throw malformed(
        `the keys "${keys.get(field)}" and "${key}" are the same field to a runtime, which ignores letter case`,
      );
    keys.set(field, key);
    struct[field] = member;
  }
  return struct;
}

export function goList(value: Json | undefined, what: string): Json[] {
  if (value === undefined || value === null) return [];
  if (!Array.isArray(value)) throw malformed(`${what} is not a list`);
  return value;
}

export function goStrings(value: Json | undefined, what: string): string[] {
  const items = goList(value, what);
  if (!items.every((item) => typeof item === 'string')) throw malformed(`${what} is not a list of strings`);
  return items;
}
