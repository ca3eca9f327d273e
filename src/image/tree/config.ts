import { toByteString } from '../../base/bytes.js';
import { canonicalJson } from '../../base/canonical-json.js';
import { FieldHash } from '../../base/hash.js';
import { isObject, objectOr, type Json, type JsonObject } from '../../base/json.js';
import { CONFIG_FIELDS, type FieldTable, type FieldType } from '../manifest/config-fields.js';

export const DROPPED_LABELS: readonly string[] = ['org.opencontainers.image.created', 'io.buildah.version'];

function droppedIn(fields: FieldTable, prefix: string): string[] {
  return Object.entries(fields).flatMap(([field, type]) =>
    typeof type === 'object'
      ? droppedIn(type, `${prefix}${field}.`)
      : type === 'dropped'
        ? [prefix + field]
        : [],
  );
}

/** As paths from the top of the config: `created`, `config.Hostname`. */
export const DROPPED_FIELDS: readonly string[] = droppedIn(CONFIG_FIELDS, '');

/** Only the empty value of the field's own type: to Go, `"Cmd": ""` is a command of one empty word. */
function isEmpty(value: Json, type: FieldType): boolean {
  if (value === null) return true;
  if (Array.isArray(value)) return type === 'list' && value.length === 0;
  if (isObject(value)) return (type === 'map' || typeof type === 'object') && Object.keys(value).length === 0;
  return typeof value === type && !value;
}

function prune(struct: JsonObject, fields: FieldTable): JsonObject {
  const members = Object.entries(struct).flatMap(([field, value = null]): [string, Json][] => {
    if (!Object.hasOwn(fields, field)) return [[field, value]];
    const type = fields[field]!;
    const pruned = typeof type === 'object' && isObject(value) ? prune(value, type) : value;
    return type === 'dropped' || isEmpty(pruned, type) ? [] : [[field, pruned]];
  });
  return Object.fromEntries(members);
}

/** SPEC.md, "Normal config". `config` has its known keys respelled, as `Image.config` has. */
export function normalConfig(config: JsonObject, excludeLabels: readonly string[] = []): JsonObject {
  const runtime = { ...objectOr(config.config) };
  if (runtime.WorkingDir === '/') delete runtime.WorkingDir;
  if (config.os !== 'windows') delete runtime.ArgsEscaped;
  if (isObject(runtime.Labels)) {
    const counts = ([key]: [string, unknown]): boolean =>
      !DROPPED_LABELS.includes(key) && !excludeLabels.includes(key);
    runtime.Labels = Object.fromEntries(Object.entries(runtime.Labels).filter(counts));
  }
  return prune({ ...config, config: runtime }, CONFIG_FIELDS);
}

export function hashConfig(normal: JsonObject): string {
  return new FieldHash('config').add(toByteString(canonicalJson(normal))).hex();
}
