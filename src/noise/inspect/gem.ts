import { createHash } from 'node:crypto';
import { GEM_CHECKSUMS, isChecksumList, withChecksums } from '../../formats/gem-checksums.js';
import type { Inspection } from './finding.js';
import { editGzip } from './gzip.js';
import type { Member } from './members.js';

/** A gem lists the hashes of its other members. Those that are right only follow from them, so they are left out. */
export function withoutGemChecksums(members: Member[], inspection: Inspection): Member[] {
  const named = (wanted: string): Member | undefined => members.find(({ name }) => name === wanted);
  const list = named(GEM_CHECKSUMS);
  if (!list) return members;
  const unlessRight = (algorithm: string, part: string, stated: string): string => {
    const content = named(part)?.stored;
    return content && createHash(algorithm).update(content).digest('hex') === stated ? '' : stated;
  };
  const stored = editGzip(list.stored, inspection, (text) =>
    isChecksumList(text) ? withChecksums(text, unlessRight) : text,
  );
  return members.map((member) => (member === list ? { ...list, stored } : member));
}
