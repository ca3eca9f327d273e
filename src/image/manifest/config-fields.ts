import type { Json, JsonObject } from '../../base/json.js';
import { goStruct } from './go-fields.js';

/** A known field's Go type, which says what its empty value is. A nested table is a struct. */
export type FieldType = 'string' | 'number' | 'boolean' | 'list' | 'map' | 'dropped' | FieldTable;
export interface FieldTable {
  readonly [field: string]: FieldType;
}

/** Every field of a config that dsc knows. SPEC.md says why each dropped one is safe to drop. */
export const CONFIG_FIELDS: FieldTable = {
  architecture: 'string',
  os: 'string',
  variant: 'string',
  'os.version': 'string',
  'os.features': 'list',
  rootfs: { type: 'string', diff_ids: 'dropped' },
  config: {
    User: 'string',
    Env: 'list',
    Entrypoint: 'list',
    Cmd: 'list',
    WorkingDir: 'string',
    ExposedPorts: 'map',
    Volumes: 'map',
    Labels: 'map',
    StopSignal: 'string',
    Healthcheck: {
      Test: 'list',
      Interval: 'number',
      Timeout: 'number',
      StartPeriod: 'number',
      StartInterval: 'number',
      Retries: 'number',
    },
    OnBuild: 'list',
    Shell: 'list',
    ArgsEscaped: 'boolean',
    Memory: 'number',
    MemorySwap: 'number',
    CpuShares: 'number',
    Hostname: 'dropped',
    Domainname: 'dropped',
    Image: 'dropped',
    MacAddress: 'dropped',
    NetworkDisabled: 'dropped',
    AttachStdin: 'dropped',
    AttachStdout: 'dropped',
    AttachStderr: 'dropped',
    Tty: 'dropped',
    OpenStdin: 'dropped',
    StdinOnce: 'dropped',
    StopTimeout: 'dropped',
  },
  created: 'dropped',
  history: 'dropped',
  author: 'dropped',
  comment: 'dropped',
  id: 'dropped',
  parent: 'dropped',
  container: 'dropped',
  container_config: 'dropped',
  docker_version: 'dropped',
  'moby.buildkit.cache.v0': 'dropped',
  'moby.buildkit.buildinfo.v1': 'dropped',
};

/** The config with its known keys in their usual letter case, as a runtime reads it. */
export function respell(
  value: Json | undefined,
  fields: FieldTable = CONFIG_FIELDS,
  what = 'it',
): JsonObject {
  const struct = goStruct(value, Object.keys(fields), what);
  for (const [field, type] of Object.entries(fields)) {
    const member = struct[field];
    if (typeof type === 'object' && member !== undefined && member !== null) {
      struct[field] = respell(member, type, field);
    }
  }
  return struct;
}
