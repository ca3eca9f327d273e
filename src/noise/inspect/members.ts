// What tar, zip and ar have in common: named members in some order.
import { toText, type ByteString } from '../../base/bytes.js';
import { count } from '../../base/words.js';
import type { Both } from '../../base/sides.js';
import type { Remedy } from '../remedy.js';
import { reason, type Finding, type Inspection, type Reason } from './finding.js';

export interface Member {
  name: ByteString;
  /** Every time that its headers contain. */
  times: string;
  /** All the rest of its headers but sizes, offsets and checksums, each under the word that reports use. */
  fields: Record<string, string | number>;
  stored: Buffer;
  /** The checksum and size that its header gives for the content, which `unpack` checks. */
  claims?: string;
  unpack?: () => Buffer;
}

const MOST_NAMED = 3;

/** A name may repeat, and then its members pair in turn. */
function byName(members: Member[]): Map<string, Member> {
  const seen = new Map<ByteString, number>();
  return new Map(
    members.map((member) => {
      const turn = seen.get(member.name) ?? 0;
      seen.set(member.name, turn + 1);
      return [`${turn}/${member.name}`, member];
    }),
  );
}

async function compareContent(a: Member, b: Member, inspection: Inspection): Promise<Finding> {
  if (a.claims === b.claims && a.stored.equals(b.stored)) return { reasons: [] };
  const versions = { name: toText(a.name), a: a.unpack?.() ?? a.stored, b: b.unpack?.() ?? b.stored };
  return versions.a.equals(versions.b)
    ? { reasons: [reason('compression', 'the compression')] }
    : inspection.inside(versions);
}

export async function compareMembers(
  format: 'tar' | 'zip' | 'ar',
  members: Both<Member[]>,
  inspection: Inspection,
  remedy?: Remedy,
): Promise<Finding> {
  const [inA, inB] = [byName(members.a), byName(members.b)];
  const mismatches: string[] = [];
  const inner = new Map<string, Reason>();
  let times = 0;
  for (const [key, a] of inA) {
    const b = inB.get(key);
    const name = toText(a.name);
    if (!b) {
      mismatches.push(`${name} is only in A`);
      continue;
    }
    const finding = await compareContent(a, b, inspection);
    const field = Object.keys(a.fields).find((word) => a.fields[word] !== b.fields[word]);
    if ('unexplained' in finding)
      mismatches.push(`${name} differs${mismatches.length ? '' : ` (${finding.unexplained})`}`);
    else if (field) mismatches.push(`${name} differs in its ${field}`);
    else {
      for (const one of finding.reasons)
        if (!inner.has(one.cause)) inner.set(one.cause, { ...one, what: `${one.what} in ${name}` });
    }
    if (a.times !== b.times) times++;
  }
  for (const [key, b] of inB) if (!inA.has(key)) mismatches.push(`${toText(b.name)} is only in B`);
  if (mismatches.length > 0) {
    const more =
      mismatches.length > MOST_NAMED ? `, and ${count(mismatches.length - MOST_NAMED, 'more member')}` : '';
    return { unexplained: `in the ${format} archive, ${mismatches.slice(0, MOST_NAMED).join(', ')}${more}` };
  }
  const reasons = [...inner.values()];
  if (times > 0) reasons.push(reason(`${format}-times`, `the times of ${count(times, 'member')}`, remedy));
  if (members.a.some(({ name }, at) => name !== members.b[at]!.name))
    reasons.push(reason(`${format}-order`, 'the order of members', remedy));
  return reasons.length > 0
    ? { reasons }
    : { unexplained: `the ${format} archives contain the same members, encoded differently` };
}
