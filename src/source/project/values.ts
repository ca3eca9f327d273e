// The kinds of value that Compose's and Bake's JSON have in common.
import { resolve } from 'node:path';
import { arrayOr, objectOr, type Json } from '../../base/json.js';
import { moveContext } from '../recipe.js';

export const stringsOf = (list: Json | undefined): string[] =>
  arrayOr(list).filter((item) => typeof item === 'string');

/** The members of a map that have a value, as text. */
export function pairsOf(
  map: Json | undefined,
  change: (text: string) => string = String,
): [string, string][] {
  return Object.entries(objectOr(map)).flatMap(([name, value]): [string, string][] =>
    typeof value === 'object' || value === undefined ? [] : [[name, change(String(value))]],
  );
}

export const flagsOf = (flag: string, values: (string | undefined)[]): string[] =>
  values.flatMap((value) => (value ? `--${flag}=${value}` : []));

/** A value such as `id=token,src=/a` for `--secret`. It is a line of CSV. */
export const csvOf = (pairs: [string, string][]): string =>
  pairs
    .map(([key, value]) => `${key}=${value}`)
    .map((field) => (/[",\n]/.test(field) ? `"${field.replaceAll('"', '""')}"` : field))
    .join(',');

/** A context's value with an absolute path, if it has a path. */
export function contextFrom(directory: string, value: string): string {
  if (/^(target|service):/.test(value)) return value.replace(/^service:/, 'target:');
  return moveContext(value, (path) => resolve(directory, path));
}
