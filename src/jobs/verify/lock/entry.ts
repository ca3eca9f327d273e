import { toByteString } from '../../../base/bytes.js';
import { canonicalJson } from '../../../base/canonical-json.js';
import { FieldHash } from '../../../base/hash.js';
import { isObject, type Json } from '../../../base/json.js';
import { shorten } from '../../../base/words.js';
import { hashesOf } from '../../../image/fingerprint/parts.js';
import type { ImageContent } from '../../../image/result.js';
import type { SourceChecksum } from '../../../source/result.js';
import type { LockRecord } from './lock.js';

const LONGEST_TEXT = 200;

/** Hashes only: a value, or a layer's build step, may contain a secret that was passed as a build argument. */
export function imageEntry({
  digests,
  configHash,
  normalConfig,
  layers,
  steps,
}: ImageContent): Pick<LockRecord, 'digests' | 'config' | 'layers'> {
  const fields = Object.entries(normalConfig).flatMap(([key, value]): [string, Json | undefined][] =>
    key === 'config' && isObject(value)
      ? Object.entries(value).map(([inner, member]) => [`config.${inner}`, member])
      : [[key, value]],
  );
  const hashOf = (value: Json | undefined): string =>
    new FieldHash('field').add(toByteString(canonicalJson(value ?? null))).hex();
  const stepOf = new Map(steps.map(({ layer, hash }) => [layer, hash]));
  return {
    digests,
    config: {
      hash: configHash,
      fields: Object.fromEntries(fields.map(([key, value]) => [key, hashOf(value)])),
    },
    layers: layers.map(({ diffId }, at) => ({ diffId, step: stepOf.get(at) })),
  };
}

export const instructionText = (text: string): string => shorten(text, LONGEST_TEXT);

export function lockRecord(source: SourceChecksum, image: ImageContent): LockRecord {
  const instructions = source.instructions.map(({ text, hash }) => ({ text: instructionText(text), hash }));
  return {
    source: source.checksum,
    instructions,
    ...imageEntry(image),
    fingerprint: hashesOf(image.fingerprint),
  };
}
