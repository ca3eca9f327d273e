// SPEC.md, "The five digests".
import { toByteString, type ByteString } from '../../base/bytes.js';
import { FieldHash } from '../../base/hash.js';
import type { Image } from '../manifest/image.js';
import { addNode } from './attributes.js';
import { LEVELS, type Digests, type Exclusions, type Level } from './levels.js';
import type { TreeNode } from './node.js';

/** The Merkle hash of a directory. The directories in it must have theirs. */
export function directoryHash(children: ReadonlyMap<ByteString, TreeNode>): string {
  const hash = new FieldHash('directory');
  for (const name of [...children.keys()].sort()) {
    const node = children.get(name)!;
    hash.addText(name);
    addNode(hash, node.attributes);
    if (node.children) hash.addText(node.hash!);
  }
  return hash.hex();
}

/** `kind` is a level, with the noise set if one is ignored: `content-noise1`. */
function digest(kind: string, lists: string[][], hashes: string[]): string {
  const hash = new FieldHash(kind);
  for (const list of lists) hash.add(list.length, ...list.map(toByteString));
  return `dsc1-${kind}-${hash.add(...hashes).hex()}`;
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
  noiseSet?: number,
): Omit<Digests, 'exact' | 'layers'> {
  const noise = noiseSet ? `-noise${noiseSet}` : '';
  return {
    content: digest(`content${noise}`, [exclude, excludeLabel], [configHash, rootHash, ...stepHashes]),
    runtime: digest(`runtime${noise}`, [exclude, excludeLabel], [configHash, rootHash]),
    rootfs: digest(`rootfs${noise}`, [exclude], [rootHash]),
  };
}

const PLAIN_DIGEST = /^dsc1-(layers|content|runtime|rootfs)-[0-9a-f]{64}$/;
const NOISE_DIGEST = /^dsc1-(content|runtime|rootfs)-noise1-[0-9a-f]{64}$/;

/** The level that a digest's text states. Undefined if it is no digest of this format version. */
export function levelOf(text: string): Level | undefined {
  if (/^sha256:[0-9a-f]{64}$/.test(text)) return 'exact';
  return (PLAIN_DIGEST.exec(text) ?? NOISE_DIGEST.exec(text))?.[1] as Level | undefined;
}

/** Whether a digest's text says that it was made with `--ignore-noise`. */
export const ignoresNoise = (text: string): boolean => NOISE_DIGEST.test(text);

export function strictestMatch(a: Digests, b: Digests): Level | 'none' {
  return LEVELS.find((level) => a[level] === b[level]) ?? 'none';
}

export function holdsAt(match: Level | 'none', level: Level): boolean {
  return match !== 'none' && LEVELS.indexOf(match) <= LEVELS.indexOf(level);
}
