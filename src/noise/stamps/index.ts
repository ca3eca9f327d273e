// This folder has the time stamp rules of noise set 1. Each rule knows where one kind of file keeps its times,
// and serves both to hash the file without them and to rewrite it. SPEC.md, "Time stamps", defines the rules.
import type { ByteString } from '../../base/bytes.js';
import { contentHashOf } from '../../base/content-hash.js';
import type { Limits } from '../../base/limits.js';
import { sourceOf } from '../../formats/byte-source.js';
import type { Stamp } from '../../formats/tar/entry.js';
import { cleanPath } from '../../formats/tar/path.js';
import { leftoverAt } from '../leftovers.js';
import { HashPass } from './hash-pass.js';
import { ruleByName } from './rules.js';
import type { StampRule } from './types.js';

/** The rule for a file of an image. A file in a cache has none: it is left out, or else counts as it is. */
export function stampRuleFor(path: ByteString): StampRule | undefined {
  const rule = ruleByName(path);
  return rule && !leftoverAt(cleanPath(path), 'file') ? rule : undefined;
}

/** A file's stamp, if it is valid at `path`. A link can give a file a name for which its rule is wrong. */
export function stampAt(path: ByteString, { stamp }: { stamp?: Stamp }): Stamp | undefined {
  return stamp && stampRuleFor(path)?.id === stamp.rule ? stamp : undefined;
}

/** The stamp that the scan of a layer gives to a file with this path and content. */
export async function stampOf(path: ByteString, content: Buffer, limits: Limits): Promise<Stamp | undefined> {
  const rule = stampRuleFor(path);
  return rule && new HashPass(limits).stampOf(rule, path, sourceOf(content), contentHashOf(content));
}
