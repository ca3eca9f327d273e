import { structuredPatch } from 'diff';
import { toText } from '../../base/bytes.js';
import { count, shorten } from '../../base/words.js';
import type { FileDifference } from './files.js';
import { CAUSES, type CauseId } from '../../noise/causes.js';
import { isSecret } from '../../noise/recognize.js';
import { SHADOW_FILE } from '../../noise/inspect/shadow.js';
import { isText } from '../../noise/inspect/text.js';
import type { Session } from './session.js';
import { both, SIDES } from '../../base/sides.js';
import type { Both, Difference } from './types.js';

const LARGEST_FILE = 4 * 2 ** 20;
// Finding a shortest diff takes up to lines times edits. Past these, all lines are shown as replaced.
const MAX_EDITS = 1000;
const MAX_WORK = 50_000_000;
const BOUNDS = { files: 200, lines: 200, width: 500 };

function allLines(sign: string, text: string): { count: number; lines: string[] } {
  const lines = text
    ? text
        .replace(/\n$/, '')
        .split('\n')
        .map((line) => sign + line)
    : [];
  const ending = text && !text.endsWith('\n') ? ['\\ No newline at end of file'] : [];
  return { count: lines.length, lines: [...lines, ...ending] };
}

function hunksOf({ a, b }: Both<string>): string[] {
  const [old, now] = [allLines('-', a), allLines('+', b)];
  const maxEditLength = Math.min(MAX_EDITS, Math.ceil(MAX_WORK / (old.count + now.count)));
  const hunks = structuredPatch('', '', a, b, '', '', { context: 3, maxEditLength })?.hunks ?? [
    {
      oldStart: 1,
      oldLines: old.count,
      newStart: 1,
      newLines: now.count,
      lines: [...old.lines, ...now.lines],
    },
  ];
  const range = (start: number, length: number): string => `${length === 0 ? start - 1 : start},${length}`;
  return hunks.flatMap(({ oldStart, oldLines, newStart, newLines, lines }) => [
    `@@ -${range(oldStart, oldLines)} +${range(newStart, newLines)} @@`,
    ...lines,
  ]);
}

function patchOf(file: FileDifference, cause: string, bytes: Both<Buffer>, all: boolean): string | undefined {
  if (SIDES.some((side) => !isText(bytes[side]))) return undefined;
  const texts = both((side) => bytes[side].toString('latin1'));
  if (SHADOW_FILE.test(file.path))
    for (const side of SIDES) texts[side] = texts[side].replace(/\$[^:\n]+/g, '(hash)');
  else if (CAUSES[cause as CauseId].secret || SIDES.some((side) => isSecret(file.path, bytes[side])))
    return undefined;
  if (texts.a === texts.b) return undefined;
  const lines = hunksOf(texts);
  const shown = all
    ? lines.map(toText)
    : lines
        .slice(0, BOUNDS.lines)
        .map((line) => shorten(toText(line.slice(0, 4 * BOUNDS.width)), BOUNDS.width));
  const cut = lines.length - shown.length;
  const name = both((side) =>
    file[side]
      ? `${side}/${toText((side === 'b' && file.pathInB) || file.path).replaceAll('\n', '\\n')}`
      : '/dev/null',
  );
  return [
    `--- ${name.a}`,
    `+++ ${name.b}`,
    ...shown,
    ...(cut ? [`\\ ${count(cut, 'more line')}; --all shows them`] : []),
    '',
  ].join('\n');
}

/** Gives the differences of text files their unified diffs. Returns warnings. */
export async function addPatches(
  listed: [Difference, FileDifference][],
  session: Session,
  all: boolean,
): Promise<string[]> {
  const candidates = listed.filter(
    ([, file]) =>
      file.a?.contentHash !== file.b?.contentHash &&
      SIDES.every((side) => !file[side] || (file[side].type === 'file' && file[side].size <= LARGEST_FILE)),
  );
  const chosen = all ? candidates : candidates.slice(0, BOUNDS.files);
  const { contents } = session;
  await contents.load(both((side) => chosen.map(([, file]) => file[side])));
  let unread = 0;
  for (const [difference, file] of chosen) {
    await session.checkInterrupt();
    const { a, b } = both((side) => (file[side] ? contents.get(file[side]) : Buffer.alloc(0)));
    const patch = a && b && patchOf(file, difference.cause, { a, b }, all);
    if (patch) difference.patch = patch;
    if (!a || !b) unread++;
  }
  return [
    ...(unread > 0 ? [`${count(unread, 'file has', 'files have')} no diff: ${session.whyUnread}`] : []),
    ...(chosen.length < candidates.length
      ? [`diffs are made of the first ${BOUNDS.files} files; --all makes the rest`]
      : []),
  ];
}
