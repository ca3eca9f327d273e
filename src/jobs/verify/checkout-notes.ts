// Explains an unrecorded source that differs from its record only as a Windows checkout does from another.
import { checkoutDifference } from '../../source/windows-checkout.js';
import type { Evaluation } from '../../source/source.js';
import type { LockRecord } from './lock/lock.js';

const EXECUTABLE_FIX = 'On Windows every file counts as executable. Record again with --executable-from-git.';
const LINE_END_FIX =
  'Git may give text files CRLF line ends on Windows. Put `* text=auto eol=lf` in .gitattributes, check out again, and build and record again.';

export async function checkoutNotes(
  evaluation: Evaluation,
  platform: string,
  record: LockRecord,
): Promise<string[]> {
  const partHashes = record.instructions.map(({ hash }) => hash);
  const difference = await checkoutDifference(evaluation, platform, { checksum: record.source, partHashes });
  if (!difference) return [];
  const causes = [
    ...(difference.executableBit ? [['the executable bit', EXECUTABLE_FIX]] : []),
    ...(difference.lineEnds ? [['line ends (CRLF or LF)', LINE_END_FIX]] : []),
  ];
  const [names, fixes] = [causes.map(([name]) => name), causes.map(([, fix]) => fix)];
  return [`the source differs from the record only in ${names.join(' and ')}. ${fixes.join(' ')}`];
}
