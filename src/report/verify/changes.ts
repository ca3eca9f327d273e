// The packages and files that differ from the record, by cause, with the line of the Dockerfile that made each.
import { count, shorten } from '../../base/words.js';
import type { ChangeGroup, FileChange, MadeBy, PackageChange } from '../../jobs/verify/changes/types.js';
import { shortenMiddle } from '../compare/outline.js';
import { code, fact, fixFacts, type Fact, type Piece } from '../facts.js';

const MOST_GROUPS = 8;
const MOST_PER_STEP = 5;
const MOST_ROWS = 12;
const MOST_FIXES = 2;
const WIDTH = { path: 120, detail: 160, step: 80, column: 56 };
const TONES = { unexplained: 'bad', likely: 'warn', proved: 'good' } as const;

interface Row extends MadeBy {
  /** A package or a path, and what happened to it. */
  subject: string;
  words: string;
  noun: 'package' | 'file';
}

function packageRow(one: PackageChange): Row {
  const { name, a, b } = one;
  const subject = a && b ? `${name} ${a} -> ${b}` : `${name} ${a ?? b}`;
  return { ...one, subject, words: a && b ? '' : a ? ' removed' : ' added', noun: 'package' };
}

function fileRow(file: FileChange): Row {
  const { path, folded, change, hidden, detail } = file;
  const what = folded && change === 'changed' ? 'has changed files' : change;
  const details = [
    hidden && 'in a version that a later layer hides',
    detail && shorten(detail, WIDTH.detail),
  ].filter(Boolean);
  const subject = shortenMiddle(`/${path}${folded && path ? '/' : ''}`, WIDTH.path);
  return {
    ...file,
    subject,
    words: ` ${what}${details.length > 0 ? ` (${details.join('; ')})` : ''}`,
    noun: 'file',
  };
}

function placePieces({ line, layer, step }: MadeBy): Piece[] {
  const place = line ? `line ${line}` : layer && `layer ${layer}`;
  if (!place) return [];
  return step ? [`${place}: `, code(shorten(step.replace(/\s+/g, ' '), WIDTH.step))] : [place];
}

/** The first few rows of each step. The last of them counts the rest. */
function shownRows(rows: Row[]): { shown: Row[]; rest: number } {
  const bySteps = new Map<string, Row[]>();
  for (const row of rows.toSorted((a, b) => (a.line ?? 0) - (b.line ?? 0))) {
    const key = `${row.line}:${row.layer}`;
    if (!bySteps.get(key)?.push(row)) bySteps.set(key, [row]);
  }
  const shown: Row[] = [];
  let rest = 0;
  for (const own of bySteps.values()) {
    const first = own.slice(0, Math.min(MOST_PER_STEP, MOST_ROWS - shown.length));
    const [last, more] = [first.pop(), own.length - first.length - 1];
    if (!last) rest += own.length;
    else
      shown.push(
        ...first,
        more > 0 ? { ...last, words: `${last.words}, and ${count(more, `more ${last.noun}`)}` } : last,
      );
  }
  return { shown, rest };
}

function rowFacts(rows: Row[]): Fact[] {
  const widthOf = ({ subject, words }: Row): number => subject.length + words.length;
  const column = Math.max(0, ...rows.map(widthOf).filter((width) => width <= WIDTH.column));
  return rows.map((row) => {
    const place = placePieces(row);
    const gap = place.length > 0 ? ' '.repeat(Math.max(column - widthOf(row), 0) + 3) : '';
    return fact('', code(row.subject), row.words + gap, ...place);
  });
}

function groupFacts({
  cause,
  certainty,
  title,
  fixes,
  from,
  packages,
  files,
  fileCount,
}: ChangeGroup): Fact[] {
  const { shown, rest } = shownRows([...packages.map(packageRow), ...files.map(fileRow)]);
  const unlisted = rest + fileCount - files.length;
  return [
    { ...fact(certainty, title, cause === 'unexplained' ? '' : ` [${cause}]`), tone: TONES[certainty] },
    ...(from?.line && shown.length === 0 ? [fact('', ...placePieces(from))] : []),
    ...rowFacts(shown),
    ...(unlisted > 0 ? [fact('', `and ${count(unlisted, 'more', 'more')}`)] : []),
    ...fixFacts(fixes.slice(0, MOST_FIXES)),
  ];
}

/** A list of facts for each cause. */
export function changeSections(groups: ChangeGroup[] = []): { facts: Fact[] }[] {
  const rest = groups.slice(MOST_GROUPS).map(({ cause, fileCount }) => `${cause} (${fileCount})`);
  return [
    ...groups.slice(0, MOST_GROUPS).map((group) => ({ facts: groupFacts(group) })),
    ...(rest.length > 0 ? [{ facts: [fact('more causes', `${rest.join(', ')}, which --json lists`)] }] : []),
  ];
}
