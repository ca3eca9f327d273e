// SPEC.md, "The five digests".
import { toByteString } from '../../base/bytes.js';
import { FieldHash } from '../../base/hash.js';
import type { Image } from '../manifest/image.js';
import { LEVELS, type Digests, type Exclusions, type Level } from './levels.js';

function digest(level: Level, lists: string[][], hashes: string[]): string {
  const hash = new FieldHash(level);
  for (const list of lists) hash.add(list.length, ...list.map(toByteString));
  return `dsc1-${level}-${hash.add(...hashes).hex()}`;
}

/** The two levels that need no look at the files. */
export function layerDigests(
  image: Image,
  configHash: string,
  { excludeLabel }: Required<Exclusions>,
): Pick<Digests, 'exact' | 'layers'> {
  return {
    exact: image.id,
    layers: digest('layers', [excludeLabel], [configHash, ...image.layers.map(({ diffId }) => diffId)]),
  };
}

export function treeDigests(
  configHash: string,
  rootHash: string,
  stepHashes: string[],
  { exclude, excludeLabel }: Required<Exclusions>,
): Omit<Digests, 'exact' | 'layers'> {
  return {
    content: digest('content', [exclude, excludeLabel], [configHash, rootHash, ...stepHashes]),
    runtime: digest('runtime', [exclude, excludeLabel], [configHash, rootHash]),
    rootfs: digest('rootfs', [exclude], [rootHash]),
  };
}

/** The level that a digest's text states. Undefined if it is no digest of this format version. */
export function levelOf(text: string): Level | undefined {
  if (/^sha256:[0-9a-f]{64}$/.test(text)) return 'exact';
  return /^dsc1-(layers|content|runtime|rootfs)-[0-9a-f]{64}$/.exec(text)?.[1] as Level | undefined;
}

export function strictestMatch(a: Digests, b: Digests): Level | 'none' {
  return LEVELS.find((level) => a[level] === b[level]) ?? 'none';
}

export function holdsAt(match: Level | 'none', level: Level): boolean {
  return match !== 'none' && LEVELS.indexOf(match) <= LEVELS.indexOf(level);
}
