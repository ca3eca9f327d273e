// Sorts the differences of all image pairs by cause, and gives them the form of the result.
import type { Level } from '../../image/tree/levels.js';
import { byImportance, type Cause } from '../../noise/causes.js';
import { fixText } from '../../noise/fix-text.js';
import type { Draft } from './draft.js';
import { append } from './lists.js';
import type { CauseCount, Comparison, Difference } from './types.js';

const MAX_LISTED_PER_CAUSE = 100_000;
const MAX_NEXT_FIXES = 3;

/** A draft, with the index of its image pair. */
export type Placed = [image: number, draft: Draft];

function byCause(drafts: Placed[]): [Cause, Placed[]][] {
  const groups = new Map<Cause, Placed[]>();
  for (const placed of drafts) append(groups, placed[1].cause, placed);
  return [...groups].sort(([one], [two]) => byImportance(one, two));
}

function countOf([{ id, certainty, title }, drafts]: [Cause, Placed[]]): CauseCount {
  return { cause: id, certainty, title, count: drafts.length };
}

const fixOf = ({ cause, remedy, fix }: Draft): string => (remedy ? fixText(remedy) : (fix ?? cause.fix));

function finish([image, draft]: Placed): Difference {
  const { cause, remedy, describe } = draft;
  return {
    image,
    ...describe(),
    cause: cause.id,
    certainty: cause.certainty,
    fix: fixOf(draft),
    ...(remedy && { remedy }),
  };
}

/** `listed` has the draft of each of `differences`. */
export function listDifferences(
  drafts: Placed[],
  all = false,
): Pick<Comparison, 'causes' | 'differences'> & { listed: Placed[] } {
  const groups = byCause(drafts);
  const listed = groups.flatMap(([, own]) => (all ? own : own.slice(0, MAX_LISTED_PER_CAUSE)));
  return { causes: groups.map(countOf), differences: listed.map(finish), listed };
}

/** For images that agree: why they differ at the next stricter level. */
export function summariseNext(level: Level, drafts: Placed[]): Comparison['next'] {
  const groups = byCause(drafts);
  const fixes = new Set(groups.slice(0, MAX_NEXT_FIXES).map(([, [first]]) => fixOf(first![1])));
  return { level, causes: groups.map(countOf), fix: [...fixes].join('\n') };
}
