// This folder knows why two builds differ. This file looks up the causes that catalogue/ describes.
import { CATALOGUE } from './catalogue/index.js';
import { despiteEpoch, placeRemedy } from './fit-remedy.js';
import { fixText } from './fix-text.js';
import { treeMatcher } from './path-pattern.js';
import { automatic, remove, type Remedy } from './remedy.js';
import type { Cause, Entry } from './types.js';

export { timesFix, type Builder } from './catalogue/builder.js';
export type { Cause, Certainty } from './types.js';

export type CauseId = keyof typeof CATALOGUE;

function causeOf(id: string, entry: Entry): Cause {
  const { certainty = 'likely', paths = [], remedy = automatic([remove(...paths)]) } = entry;
  return { ...entry, id, certainty, remedy, fix: fixText(placeRemedy(remedy, {})) };
}

export const CAUSES = Object.fromEntries(
  Object.entries<Entry>(CATALOGUE).map(([id, entry]) => [id, causeOf(id, entry)]),
) as Record<CauseId, Cause>;

/** The causes that a path alone suggests. */
export const RULE_CAUSES: ReadonlyMap<string, Cause> = new Map(
  Object.values(CAUSES)
    .filter(({ paths, varies }) => paths && varies !== 'by-content')
    .map((cause) => [cause.id, { ...cause, title: `${cause.title}: ${cause.reason}` }]),
);

// What the bytes show comes before what a path suggests. The builder's own causes come last.
const IDS = Object.keys(CAUSES).filter((id) => !RULE_CAUSES.has(id));
const RANKS = new Map(
  IDS.toSpliced(IDS.indexOf('file-times'), 0, ...RULE_CAUSES.keys()).map((id, at) => [id, at]),
);

export const byImportance = (a: Cause, b: Cause): number => RANKS.get(a.id)! - RANKS.get(b.id)!;

const matchers = new Map<Entry['special'] | string, RegExp>();

function cachedMatcher(key: Entry['special'] | string, patterns: () => string[]): RegExp {
  if (!matchers.has(key)) matchers.set(key, treeMatcher(patterns()));
  return matchers.get(key)!;
}

/** Matches every path that a cause explains. */
export function matcherOf({ id, paths = [], alsoExplains = [] }: Cause): RegExp {
  return cachedMatcher(id, () => [...paths, ...alsoExplains]);
}

/** When the file at this path varies, and what to do about it. */
export function factsAt(cause: Cause, path: string): Pick<Cause, 'varies' | 'remedy'> {
  const { special } = cause;
  return special && cachedMatcher(special, () => special.paths).test(path) ? special : cause;
}

export interface RemedyOptions {
  /** The file that has the cause, as text, with or without a leading slash. */
  path?: string;
  /** `path` is not from an image, and its leading `~` stands for the home directory. */
  inHome?: boolean;
  /** The image was built with SOURCE_DATE_EPOCH. */
  epochSet?: boolean;
  /** In place of the cause's usual remedy, where the content shows which tool wrote the file. */
  remedy?: Remedy;
}

/** The remedy of a cause, with the paths of this image in it. */
export function remedyFor(id: string, { path, inHome, epochSet, remedy }: RemedyOptions = {}): Remedy {
  const cause = CAUSES[id as CauseId];
  const relative = path?.replace(/^\//, '');
  const general = remedy ?? factsAt(cause, relative ?? '').remedy;
  const chosen = epochSet ? despiteEpoch(general) : general;
  if (relative === undefined) return placeRemedy(chosen, {});
  const root = inHome ? '' : '/';
  const match = matcherOf(cause).exec(relative);
  const directory =
    match?.[1] === undefined ? null : (root + relative.slice(0, match.index)).replace(/^\/$/, '');
  return placeRemedy(chosen, { file: root + relative, directory });
}
