import { DscError } from './errors.js';

const KiB = 2 ** 10;
const MiB = 2 ** 20;
const GiB = 2 ** 30;
const TiB = 2 ** 40;

/** Each limit's default and what it limits. docs/limits.md repeats this table, and a test keeps it true. */
export const LIMITS = {
  'json-size': [32 * MiB, 'bytes in one manifest, config or attestation'],
  'json-depth': [200, 'nesting of arrays and objects in one JSON document'],
  'index-depth': [16, 'indexes nested in one another'],
  manifests: [10_000, 'manifests named by all the indexes of one input'],
  layers: [1000, 'layers in one image'],
  entries: [5_000_000, 'files and directories in one image, archive or build context'],
  'path-length': [16 * KiB, 'bytes in one path or link target'],
  'path-depth': [1024, 'directories above one file'],
  'header-size': [MiB, 'bytes in one extended tar header or sparse map'],
  'metadata-size': [2 * GiB, 'bytes in all the extended headers of one tar archive'],
  expansion: [32 * GiB, 'bytes that one blob unpacks to, beyond 1,100 times its size'],
  'trailing-size': [64 * MiB, 'bytes after the end of a tar archive'],
  'sparse-size': [4 * TiB, 'bytes in the holes of the sparse files of one layer'],
  'hashed-holes': [4 * GiB, 'bytes of holes in one layer that have to be hashed'],
  'pipe-memory': [
    256 * MiB,
    'bytes of manifests and configs kept in memory from an input that is read in one pass',
  ],
  'content-budget': [256 * MiB, 'bytes of differing files that compare reads to find causes'],
  'nested-depth': [4, 'archives inside archives that compare opens'],
  'nested-size': [256 * MiB, 'bytes that one archive inside an image unpacks to in compare'],
  'noise-depth': [12, 'levels of archives and compression in one file, when noise is ignored or stripped'],
  'noise-size': [256 * MiB, 'bytes that the archives in one layer unpack to, beyond 32 times their size'],
  'noise-directory': [
    256 * MiB,
    'bytes in the central directory of one zip file, when noise is ignored or stripped',
  ],
  'noise-paths': [
    32 * MiB,
    'bytes of paths that the config and the symlinks lead through, beyond 1 KiB for each link',
  ],
  'dockerfile-size': [2 * MiB, 'bytes in a Dockerfile or ignore file'],
  'variable-size': [MiB, 'bytes that one Dockerfile word expands to'],
} as const satisfies Record<string, readonly [number, string]>;

export type LimitName = keyof typeof LIMITS;
export type Limits = Record<LimitName, number>;

export function resolveLimits(raised: Partial<Limits> = {}): Limits {
  const defaults = Object.entries(LIMITS).map(([name, [value]]) => [name, value]);
  return { ...(Object.fromEntries(defaults) as Limits), ...raised };
}

export function limitError(limits: Limits, name: LimitName): DscError {
  return new DscError(
    'limit',
    `past the limit ${name} (${limits[name]} ${LIMITS[name][1]})`,
    `If you trust the input, raise it: --limit ${name}=${limits[name] * 4}`,
  );
}

export function enforceLimit(limits: Limits, name: LimitName, value: number): void {
  if (value > limits[name]) throw limitError(limits, name);
}
