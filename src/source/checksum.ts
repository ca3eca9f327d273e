// Format version 1 of the source checksum. SPEC.md defines it, and testdata/vectors/source.json pins it.
import { byCodeUnit } from '../base/bytes.js';
import { FieldHash } from '../base/hash.js';
import type { Entry } from './context/disk.js';
import type { Part } from './parts.js';
import type { Origin, Plan } from './plan/types.js';
import { bytesOf } from './text.js';

export function byContextAndPath(a: Entry, b: Entry): number {
  const byContext = a.disk === b.disk ? 0 : byCodeUnit(bytesOf(a.disk.name), bytesOf(b.disk.name));
  return byContext || byCodeUnit(a.path, b.path);
}

export function isExecutable({ mode = 0 }: Entry): boolean {
  return (mode & 0o100) !== 0;
}

function modeField(entry: Entry, fullPermissions: boolean): number | '' {
  if (fullPermissions && entry.type !== 'symlink') return entry.mode! & 0o7777;
  return entry.type === 'file' ? Number(isExecutable(entry)) : '';
}

function originFields(origin: Origin, digests: ReadonlyMap<string, string>): string[] {
  const given = 'given' in origin ? origin.given : undefined;
  const digest = origin.kind === 'image' ? digests.get(origin.reference) : undefined;
  return [origin.kind, bytesOf(given ?? ''), digest ?? ''];
}

export interface Hashing {
  fullPermissions: boolean;
  /** What `resolveBases` found, by reference. */
  digests: ReadonlyMap<string, string>;
}

/** `inputs` are sorted by context and path. */
export function partHash(
  { definition, step }: Part,
  inputs: Entry[],
  { fullPermissions, digests }: Hashing,
): string {
  const origins = step?.origins ?? [];
  const hash = new FieldHash('part').add(definition, origins.length);
  for (const origin of origins) hash.add(...originFields(origin, digests));
  for (const entry of inputs) {
    const content = entry.type === 'directory' ? '' : entry.content!;
    hash.add(bytesOf(entry.disk.name), entry.path, entry.type, modeField(entry, fullPermissions), content);
  }
  return hash.hex();
}

/**
 * Which stage a part takes from is covered here, not in its own hash, so that adding a stage does not make
 * it look as if other instructions' inputs had moved.
 */
export function checksumOf(parts: { part: Part; hash: string }[], plan: Plan | undefined): string {
  const positions = new Map(plan?.stages.map(({ index }, position) => [index, position]));
  const checksum = new FieldHash('source');
  for (const { part, hash } of parts) {
    const stages = (part.step?.origins ?? []).flatMap((origin) =>
      origin.kind === 'stage' ? positions.get(origin.index)! : [],
    );
    checksum.add(hash, stages.join(','));
  }
  return checksum.hex();
}

/** Of a build for several platforms, from theirs in the order of their names. */
export function combinedChecksum(checksums: string[]): string {
  return new FieldHash('platforms').add(...checksums).hex();
}
