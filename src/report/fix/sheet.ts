// What the reports of `dsc fix` say, apart from the patch.
import { count } from '../../base/words.js';
import type { AppliedEdit, Fix, ImageChange, RemainingCause, RevertedEdit } from '../../jobs/fix/types.js';
import { badFact, bounded, code, fact, pasted, type Fact, type FactSheet } from '../facts.js';

const MOST_PLACES = 5;
const MOST_CHANGES = 12;
const MOST_LOG_LINES = 6;
/** More changed files than this in one directory are shown as that directory. */
const FOLDED_FROM = 4;

const REASONS: Record<RevertedEdit['reason'], string> = {
  'broke-the-build': 'The build failed with it',
  'changed-other-files': 'It changed what it should not',
  'did-not-help': 'It did not help',
};

const labelOf = (line: number | undefined): string => (line === undefined ? 'image' : `line ${line}`);
const shownPlace = (place: string): string =>
  /^(?:config\.|layers$|platform$)/.test(place) ? place : `/${place}`;

function verdictOf({
  holds,
  builds,
  edits,
  remaining,
  written,
  dockerfile,
}: Fix): Omit<FactSheet, 'sections'> {
  const made = count(edits.length, 'edit');
  const where = written ? `${made} written to ${dockerfile}` : `${made} for ${dockerfile}`;
  const left = `${count(remaining.length, 'cause')} left for you to decide`;
  if (builds === 0) {
    const headline = `${where}${remaining.length > 0 ? `, and ${left}` : ''}. Nothing was built, so the result is unproved`;
    return { verdict: 'Unproved', tone: 'warn', headline };
  }
  if (!holds)
    return {
      verdict: 'Not reproducible yet',
      tone: 'bad',
      headline: edits.length > 0 ? `${where}, and ${left}` : left,
    };
  if (edits.length === 0)
    return { verdict: 'Nothing to fix', tone: 'good', headline: `two builds of ${dockerfile} match` };
  return { verdict: 'Fixed', tone: 'good', headline: `${where}. Two fresh builds of the result match` };
}

const editFact = ({ line, description, causes }: AppliedEdit): Fact =>
  fact(labelOf(line), code(description), ` (${causes.join(', ')})`);

function revertedFacts(edit: RevertedEdit): Fact[] {
  const [first, ...log] = edit.detail?.split('\n') ?? [];
  return [
    editFact(edit),
    fact('', `${REASONS[edit.reason]}${first ? `: ${first}` : '.'}`),
    ...log.slice(-MOST_LOG_LINES).map((line) => fact('', '| ', code(line))),
  ];
}

export function remainingFacts(
  { cause, title, line, places, decision }: RemainingCause,
  all?: boolean,
): Fact[] {
  const listed = places.map((place) => fact('', code(shownPlace(place))));
  return [
    badFact(labelOf(line), `${title} (${cause})`),
    ...(all ? listed : bounded(listed, MOST_PLACES)),
    ...decision.split('\n').map((text, at) => fact(at === 0 ? 'to do' : '', pasted(text))),
  ];
}

/** Files with the same change are folded into the deepest directory that they share with many others. */
function foldedChanges(changes: ImageChange[]): Fact[] {
  const groups = new Map<string, string[][]>();
  for (const { path, change } of changes) {
    const names = path?.split('/') ?? [];
    const key = `${change}/${names.slice(0, Math.min(3, names.length - 1)).join('/')}`;
    if (path !== undefined && !groups.get(key)?.push(names)) groups.set(key, [names]);
  }
  const fields = changes.flatMap(({ field, change }) => (field ? fact(change, code(field)) : []));
  const files = [...groups].flatMap(([key, paths]) => {
    const change = key.split('/', 1)[0]!;
    if (paths.length < FOLDED_FROM) return paths.map((names) => fact(change, code(`/${names.join('/')}`)));
    const shared = paths[0]!.findIndex((name, at) => paths.some((names) => names[at] !== name));
    return fact(
      change,
      `${count(paths.length, 'file')} in `,
      code(`/${paths[0]!.slice(0, shared).join('/')}`),
    );
  });
  return bounded([...fields, ...files], MOST_CHANGES);
}

export function fixSheet(result: Fix, all?: boolean): FactSheet {
  const { edits, reverted, remaining, changes } = result;
  const changed = all
    ? changes.map(({ path, field, change }) => fact(change, code(field ?? `/${path}`)))
    : foldedChanges(changes);
  return {
    ...verdictOf(result),
    sections: [
      { title: 'Edits', facts: edits.map(editFact) },
      { title: 'The edited image, compared with the original', facts: changed },
      { title: 'Edits that were taken back', facts: reverted.flatMap(revertedFacts) },
      { title: 'Left for you to decide', facts: remaining.flatMap((one) => remainingFacts(one, all)) },
    ],
  };
}
