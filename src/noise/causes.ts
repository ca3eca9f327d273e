// This folder knows why two builds differ. This file looks up the causes that catalogue/ describes.
import { CATALOGUE } from './catalogue/index.js';
import type { Cause, Entry } from './types.js';

export { timesFix, type Builder } from './catalogue/builder.js';
export type { Cause, Certainty } from './types.js';

export type CauseId = keyof typeof CATALOGUE;

export const CAUSES = Object.fromEntries(
  Object.entries<Entry>(CATALOGUE).map(([id, entry]) => [id, { id, certainty: 'likely', ...entry }]),
) as Record<CauseId, Cause>;

/** The causes that a path alone suggests. */
export const RULE_CAUSES: ReadonlyMap<string, Cause> = new Map(
  Object.values(CAUSES)
    .filter(({ paths, varies }) => paths && varies !== 'by-content')
    .map((cause) => [cause.id, { ...cause, title: `${cause.title}: ${cause.reason}` }]),
);

// What the bytes prove comes before what a path suggests. The builder's own causes come last.
const IDS = Object.keys(CAUSES).filter((id) => !RULE_CAUSES.has(id));
const RANKS = new Map(
  IDS.toSpliced(IDS.indexOf('file-times'), 0, ...RULE_CAUSES.keys()).map((id, at) => [id, at]),
);

export const byImportance = (a: Cause, b: Cause): number => RANKS.get(a.id)! - RANKS.get(b.id)!;
