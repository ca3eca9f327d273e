// What runtimes read in a config although the digests drop it.
import { canonicalJson } from '../../base/canonical-json.js';
import { arrayOr, EXACT_NUMBER, isObject, objectOr, type Json, type JsonObject } from '../../base/json.js';
import type { Irregularity } from '../fingerprint/parts.js';
import { normalConfig } from '../tree/config.js';
import { goStruct } from './go-fields.js';

type Test = (value: Json) => boolean;
interface Struct {
  [field: string]: Test | Struct;
}

const RFC_3339 = /^\d{4}-\d\d-\d\dT\d\d?:\d\d:\d\d([.,]\d+)?(Z|[+-]\d\d:\d\d)$/;

const isText: Test = (value) => typeof value === 'string' && !value.startsWith(EXACT_NUMBER);
const isBoolean: Test = (value) => typeof value === 'boolean';
const isTime: Test = (value) =>
  typeof value === 'string' && RFC_3339.test(value) && !Number.isNaN(Date.parse(value.replace(',', '.')));
const isTexts: Test = (value) => Array.isArray(value) && value.every((item) => item === null || isText(item));
const isCommand: Test = (value) => isText(value) || isTexts(value);
const isLabels: Test = (value) => isObject(value) && isTexts(Object.values(value) as Json[]);

const all = (test: Test, names: string): Struct =>
  Object.fromEntries(names.split(' ').map((name) => [name, test]));

const HISTORY_ENTRY: Struct = {
  created: isTime,
  empty_layer: isBoolean,
  ...all(isText, 'author created_by comment'),
};
const DROPPED_SETTINGS: Struct = {
  ...all(isText, 'Hostname Domainname Image MacAddress'),
  ...all(
    isBoolean,
    'AttachStdin AttachStdout AttachStderr Tty OpenStdin StdinOnce NetworkDisabled ArgsEscaped',
  ),
  StopTimeout: Number.isInteger,
  Labels: isLabels,
};

/** The Go types of the fields that no digest covers. A runtime refuses a config that it cannot decode. */
const DROPPED_TYPES: Struct = {
  created: isTime,
  ...all(isText, 'author comment id parent container docker_version'),
  history: (value) =>
    Array.isArray(value) && value.every((entry) => wrongFields(entry, HISTORY_ENTRY, 'history').length === 0),
  config: DROPPED_SETTINGS,
  container_config: {
    ...DROPPED_SETTINGS,
    ...all(isText, 'User WorkingDir StopSignal'),
    ...all(isTexts, 'Env OnBuild'),
    ...all(isCommand, 'Cmd Entrypoint Shell'),
    ...all(isObject, 'ExposedPorts Volumes Healthcheck'),
  },
};

function wrongFields(value: Json | undefined, type: Test | Struct, name: string): string[] {
  if (value === undefined || value === null) return [];
  if (typeof type === 'function') return type(value) ? [] : [name];
  if (!isObject(value)) return [name];
  const struct = goStruct(value, Object.keys(type), name);
  return Object.entries(type).flatMap(([field, own]) =>
    wrongFields(struct[field], own, name ? `${name}.${field}` : field),
  );
}

function invalidConfig(config: JsonObject, layerCount: number): Irregularity[] {
  const part = 'invalid-config';
  const found = wrongFields(config, DROPPED_TYPES, '').map((field): Irregularity => ({
    part,
    value: field,
    detail: `the config's ${field} has the wrong type or format, so Docker or podman refuses to load the image`,
  }));
  const steps = arrayOr(config.history).filter(
    (entry) => goStruct(objectOr(entry), ['empty_layer'], 'history').empty_layer !== true,
  );
  if (steps.length <= layerCount) return found;
  const detail = "the config's history lists more layers than the image has, so Docker refuses to load it";
  return [...found, { part, value: 'history length', detail }];
}

/** A health check as the normal config would have it. */
function healthCheckText(value: Json | undefined): string {
  const fields = ['Test', 'Interval', 'Timeout', 'StartPeriod', 'StartInterval', 'Retries'];
  const normal = normalConfig({ config: { Healthcheck: goStruct(objectOr(value), fields, 'Healthcheck') } });
  return canonicalJson(objectOr(normal.config).Healthcheck ?? {});
}

/** podman takes the health check from `container_config` if there is one, and Docker never does. */
function otherHealthCheck(config: JsonObject): Irregularity[] {
  const { Healthcheck } = goStruct(objectOr(config.container_config), ['Healthcheck'], 'container_config');
  if (!isObject(Healthcheck)) return [];
  const value = healthCheckText(Healthcheck);
  if (value === healthCheckText(objectOr(config.config).Healthcheck)) return [];
  const detail =
    'container_config has a health check of its own; podman runs that one, while Docker ignores it';
  return [{ part: 'health-check', value, detail }];
}

/** `config` has its known keys respelled. Throws `damaged` on two keys for one field. */
export function configIrregularities(config: JsonObject, layerCount: number): Irregularity[] {
  return [...otherHealthCheck(config), ...invalidConfig(config, layerCount)];
}

export const hasHealthCheck = (config: JsonObject): boolean =>
  healthCheckText(objectOr(config.config).Healthcheck) !== '{}';
