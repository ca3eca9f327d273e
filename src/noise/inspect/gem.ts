import { createHash } from 'node:crypto';
import { gunzipSync } from 'node:zlib';
import type { Member } from './members.js';

const LARGEST_LIST = 2 ** 16;
const ALGORITHMS = ['sha1', 'sha256', 'sha512'];

/** A gem lists the hashes of its other members. Those that are right only follow from them, so they are left out. */
export function withoutGemChecksums(members: Member[]): Member[] {
  const list = members.find(({ name }) => name === 'checksums.yaml.gz');
  const listed = members.filter(({ name }) => name === 'metadata.gz' || name === 'data.tar.gz');
  if (!list || listed.length > 2) return members;
  let text: string;
  try {
    text = gunzipSync(list.stored, { maxOutputLength: LARGEST_LIST }).toString('latin1');
  } catch {
    return members;
  }
  for (const { name, stored } of listed)
    for (const algorithm of ALGORITHMS)
      text = text.replace(`${name}: ${createHash(algorithm).update(stored).digest('hex')}`, `${name}: \0`);
  return members.map((member) =>
    member === list ? { ...list, stored: Buffer.from(text, 'latin1') } : member,
  );
}
