// The parts of a fingerprint, and what it means when one differs (SPEC.md, "The fingerprint").
import { toByteString } from '../../base/bytes.js';
import { FieldHash } from '../../base/hash.js';
import type { Level } from '../tree/levels.js';

export interface PartRule {
  /** What an image with this part has. */
  title: string;
  /** `differ`: the images are not the same. `warn`: they are, but some runtime loads them differently. */
  effect: 'differ' | 'warn';
  /** The lowest level that the part matters for. */
  downTo: Level;
  /** Two images that have the same digest at this level also have the same part. */
  coveredBy?: Level;
  /** Many ordinary images have the part, so it is reported only if the other side is known to lack it. */
  ordinary?: boolean;
}

const FILES = { effect: 'differ', downTo: 'rootfs', coveredBy: 'layers' } as const;
const LISTING = { effect: 'differ', downTo: 'rootfs' } as const;
const LOADING = { effect: 'warn', downTo: 'rootfs' } as const;

export const PART_RULES = {
  overlay: { ...FILES, title: 'files that overlay storage shows differently' },
  entries: { ...FILES, title: 'layer entries that runtimes unpack differently' },
  root: { ...FILES, title: 'an unusual mode or owner of /' },
  'health-check': {
    effect: 'differ',
    downTo: 'runtime',
    coveredBy: 'exact',
    title: 'a second health check, in container_config',
  },
  choice: { ...LISTING, title: 'another image with the same name or platform' },
  'foreign-layers': { ...LISTING, title: 'a layer that podman downloads' },
  'health-check-format': {
    ...LOADING,
    downTo: 'runtime',
    ordinary: true,
    title: 'a manifest in OCI format, in which podman ignores the health check',
  },
  annotations: {
    ...LOADING,
    downTo: 'runtime',
    title: 'manifest annotations that podman can pass to the container',
  },
  'tar-format': {
    ...LOADING,
    coveredBy: 'layers',
    title: 'a layer with a name twice, a global header or data after its end',
  },
  'invalid-config': { ...LOADING, title: 'a config that some runtimes refuse' },
  index: { ...LOADING, title: 'an index that runtimes load differently' },
  'media-types': { ...LOADING, title: 'layers that some runtimes cannot decompress' },
  archive: { ...LOADING, title: 'archive members that some runtimes cannot load' },
} as const satisfies Record<string, PartRule>;

export type PartName = keyof typeof PART_RULES;

/** One place in an image that runtimes read differently. */
export interface Place {
  /** A whole sentence that says what is there, and what runtimes do with it. */
  detail: string;
  /** Counted from 1. */
  layer?: number;
  path?: string;
}

export interface Part {
  hash: string;
  /** They explain the hash, and are not part of it. */
  places: Place[];
}

/** Empty for an image that all runtimes read alike. */
export type Fingerprint = Partial<Record<PartName, Part>>;

/** A fingerprint as the lock stores it: the hash of each part that the image has. */
export type FingerprintHashes = Partial<Record<PartName, string>>;

/** Something in a config, a manifest or the archive. `value` is what the fingerprint hashes of it. */
export interface Irregularity extends Place {
  part: PartName;
  value: string;
}

export const partHash = (name: PartName): FieldHash => new FieldHash('fingerprint').add(name);

export function fingerprintOf(irregularities: readonly Irregularity[]): Fingerprint {
  const names = new Set(irregularities.map(({ part }) => part));
  return Object.fromEntries(
    [...names].map((name) => {
      const own = irregularities.filter(({ part }) => part === name);
      const values = [...new Set(own.map(({ value }) => toByteString(value)))].sort();
      const hash = partHash(name);
      for (const value of values) hash.addText(value);
      const places = new Map(own.map(({ detail, layer }) => [detail, { detail, layer }]));
      return [name, { hash: hash.hex(), places: [...places.values()] }];
    }),
  );
}

export const partsOf = (fingerprint: Fingerprint): [PartName, Part][] =>
  Object.entries(fingerprint) as [PartName, Part][];

export const hashesOf = (fingerprint: Fingerprint): FingerprintHashes =>
  Object.fromEntries(partsOf(fingerprint).map(([name, { hash }]) => [name, hash]));
