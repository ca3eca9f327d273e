import { EPOCH_FIX } from '../path-rules.js';
import type { Prover } from './finding.js';
import { compareMembers, type Member } from './members.js';
import { UnreadableMember, zipParts } from './zip-members.js';

// The jar tool marks its first member with the extra field 0xcafe.
const JAR_TOOL_MARK = /^feca/;

/** The fix for the tool that wrote the archive, where that shows. Undefined stands for Info-ZIP's. */
function fixFor(name: string, members: Member[]): string | undefined {
  const has = (pattern: RegExp): boolean => members.some((member) => pattern.test(member.name));
  if (has(/^[^/]*\.dist-info\/WHEEL$/)) return EPOCH_FIX;
  if (has(/^META-INF\/maven\//)) return 'RUN mvn -Dproject.build.outputTimestamp=2000-01-01T00:00:00Z ...';
  if (JAR_TOOL_MARK.test(String(members[0]?.fields['extra fields'])))
    return 'RUN ... jar --date=2000-01-01T00:00:00Z --create ...';
  // Info-ZIP gives every member an extra field of times, which Gradle and Ant do not.
  if (/\.[jwe]ar$/.test(name) && !String(members[0]?.fields['extra fields']).startsWith('5554')) {
    return (
      '# Gradle: preserveFileTimestamps = false, reproducibleFileOrder = true. With any other tool:\n' +
      'RUN ... && strip-nondeterminism --type jar FILE'
    );
  }
  return undefined;
}

export const proveZip: Prover = (versions, probe) => {
  const a = zipParts(versions.a, probe);
  const b = a && zipParts(versions.b, probe);
  if (!a || !b) return undefined;
  try {
    if (!a.prefix.equals(b.prefix)) return { unexplained: 'what comes before the zip archive differs' };
    const finding = compareMembers(
      'zip',
      { a: a.members, b: b.members },
      probe,
      fixFor(versions.name, a.members),
    );
    return 'reasons' in finding && !a.ending.equals(b.ending)
      ? { unexplained: "the zip archive's comment or end record differs" }
      : finding;
  } catch (error) {
    if (error instanceof UnreadableMember) return undefined;
    throw error;
  }
};
