// The fields of two configs that differ.
import { byCodeUnit } from '../../base/bytes.js';
import { canonicalJson } from '../../base/canonical-json.js';
import { isObject, objectOr, type Json } from '../../base/json.js';
import { shorten } from '../../base/words.js';
import { platformOf } from '../../image/manifest/platform.js';
import { DROPPED_FIELDS, DROPPED_LABELS } from '../../image/tree/config.js';
import type { ImageContent } from '../../image/result.js';
import { CAUSES, type Cause } from '../../noise/causes.js';
import type { Draft } from './draft.js';
import { append } from './lists.js';
import { withoutDates } from '../../noise/inspect/dates.js';
import { firstPair } from '../../noise/inspect/describe.js';
import { arrow, changeOf } from '../../base/sides.js';
import type { Both } from './types.js';

/** With its values as JSON. */
interface Field extends Partial<Both<string>> {
  field: string;
  envOrder?: boolean;
}

const ENV = 'config.Env';
const LABELS = 'config.Labels.';
const PLATFORM_FIELDS = ['architecture', 'variant'];
const LONGEST_VALUE = 70;
// Builders record a step as `|2 A=1 B=2 /bin/sh ...`, and the values may be secret.
const BUILD_ARGUMENTS = /"(RUN )?\|\d+[ "]/;

const textOf = (value: Json | undefined): string | undefined =>
  value === undefined ? undefined : canonicalJson(value);

/** A variable that is set twice has a list of values. Undefined if this is no list of `NAME=value`. */
function byVariable(env: Json | undefined): Json | undefined {
  const lines = env ?? [];
  if (!Array.isArray(lines)) return undefined;
  const values = new Map<string, string[]>();
  for (const line of lines) {
    if (typeof line !== 'string' || !line.includes('=')) return undefined;
    const name = line.slice(0, line.indexOf('='));
    append(values, name, line.slice(name.length + 1));
  }
  return Object.fromEntries([...values].map(([name, all]) => [name, all.length > 1 ? all : all[0]]));
}

function walk(field: string, a: Json | undefined, b: Json | undefined, found: Field[]): void {
  const before = found.length;
  const isStruct = (value: Json | undefined): boolean =>
    value === undefined || value === null || isObject(value);
  const variables = field === ENV ? [byVariable(a), byVariable(b)] : [];
  if (variables[0] && variables[1]) members(field, variables[0], variables[1], found);
  else if (field === 'history' && Array.isArray(a) && Array.isArray(b) && a.length === b.length)
    a.forEach((entry, at) => walk(`history[${at}]`, entry, b[at], found));
  else if (isStruct(a) && isStruct(b)) members(field, a, b, found);
  // Members that agree need no second look, which keeps deep nesting linear.
  if (found.length > before || (isObject(a) && isObject(b))) return;
  const [one, two] = [textOf(a), textOf(b)];
  const envOrder = !!variables[0] && !!variables[1] && Object.keys(variables[0]).length > 0;
  if (one !== two) found.push({ field, a: one, b: two, envOrder });
}

function members(field: string, a: Json | undefined, b: Json | undefined, found: Field[]): void {
  const [one, two] = [new Map(Object.entries(objectOr(a))), new Map(Object.entries(objectOr(b)))];
  for (const key of [...new Set([...one.keys(), ...two.keys()])].sort(byCodeUnit))
    walk(field ? `${field}.${shorten(key, 1000)}` : key, one.get(key), two.get(key), found);
}

function differingFields(a: Json, b: Json): Field[] {
  const found: Field[] = [];
  members('', a, b, found);
  return found;
}

function detailOf({ a, b, envOrder }: Field): string {
  if (envOrder) return 'the same variables in another order';
  if (a === undefined || b === undefined) {
    const value = (a ?? b) === '{}' ? '' : `: ${shorten((a ?? b)!, LONGEST_VALUE)}`;
    return `only in ${a === undefined ? 'B' : 'A'}${value}`;
  }
  if (Math.max(a.length, b.length) <= LONGEST_VALUE) return arrow(a, b);
  return firstPair(Buffer.from(a), Buffer.from(b)) ?? 'differs';
}

function draft(found: Field, cause: Cause): Draft {
  const { field, a, b } = found;
  const secret = cause.id === 'builder-fields' && BUILD_ARGUMENTS.test(`${a}${b}`);
  const describe: Draft['describe'] = () => ({
    field,
    change: changeOf(a, b),
    ...(!secret && { ...(a !== undefined && { a }), ...(b !== undefined && { b }) }),
    detail: secret ? 'differs; not shown, since it contains build arguments' : detailOf(found),
  });
  return { cause, describe };
}

function causeOf({ field, a, b, envOrder }: Field, times: Both<number[]>): Cause {
  if (field.startsWith(`${LABELS}com.docker.compose.`)) return CAUSES['compose-labels'];
  if (envOrder) return CAUSES['env-order'];
  return a && b && withoutDates(a, times.a) === withoutDates(b, times.b)
    ? CAUSES['config-date']
    : CAUSES.unexplained;
}

/** Of a field that the normal config does not show. */
function droppedCause({ field }: Field): Cause | undefined {
  if (/^(history\[\d+\]\.|config\.Labels\.org\.opencontainers\.image\.)?created$/.test(field))
    return CAUSES['build-time'];
  const below = (dropped: string): boolean =>
    field.startsWith(dropped) && /^($|[.[])/.test(field.slice(dropped.length));
  const dropped = [...DROPPED_FIELDS, 'config.ArgsEscaped', ...DROPPED_LABELS.map((label) => LABELS + label)];
  if (dropped.some(below)) return CAUSES['builder-fields'];
  return field.startsWith(LABELS) ? undefined : CAUSES['config-form'];
}

/** The differences of the normal configs and, with `exact`, those of the bytes. */
export function diffConfigs(images: Both<ImageContent>, exact: boolean, times: Both<number[]>): Draft[] {
  const { a, b } = images;
  const normal = a.configHash === b.configHash ? [] : differingFields(a.normalConfig, b.normalConfig);
  const samePlatform = platformOf(a.config) === platformOf(b.config);
  const isSpelling = ({ field }: Field): boolean => samePlatform && PLATFORM_FIELDS.includes(field);
  const drafts = normal.map((found) =>
    draft(found, isSpelling(found) ? CAUSES['platform-spelling'] : causeOf(found, times)),
  );
  if (!exact || a.id === b.id) return drafts;
  const reported = new Set(normal.map(({ field }) => field));
  const raw = differingFields(a.config, b.config);
  if (raw.length === 0) {
    const detail = 'the same fields and values, in other JSON bytes: order, spacing, escapes or letter case';
    return [
      { cause: CAUSES['config-form'], describe: () => ({ field: 'config', change: 'changed', detail }) },
    ];
  }
  const sameLayers =
    a.layers.length === b.layers.length &&
    a.layers.every(({ diffId }, at) => diffId === b.layers[at]!.diffId);
  // The layers' own differences tell why their IDs differ.
  const rest = raw.filter(({ field }) => !reported.has(field) && (sameLayers || field !== 'rootfs.diff_ids'));
  return drafts.concat(rest.map((found) => draft(found, droppedCause(found) ?? causeOf(found, times))));
}
