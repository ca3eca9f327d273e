// Which layer of one image does the job of which layer of the other.
import type { Change } from '../../image/tree/node.js';
import { changeFrom } from './lists.js';
import type { Both } from './types.js';

export interface LayerSummary {
  /** Equal for two that are surely counterparts. */
  id: string;
  step?: string;
  changes: readonly Change[];
}

/** Indexes. One is missing where a layer has no counterpart. */
export type Row = Partial<Both<number>>;

const MAX_SAMPLES = 16;
const MAX_LOOK_UPS = 500_000;
/** Two layers with nothing in common still pair, where no better pair is in the way. */
const PAIRING_BONUS = 0.01;

/** From 0 to 1: how much of a sample of one's changes the other makes too. */
function overlap(one: readonly Change[], two: readonly Change[], most: number): number {
  const samples = Math.min(most, one.length);
  let score = 0;
  for (let turn = 0; turn < samples; turn++) {
    const { path, after } = one[Math.floor(((turn + 0.5) * one.length) / samples)]!;
    const found = changeFrom(two, path);
    if (found?.path === path) score += found.after?.contentHash === after?.contentHash ? 1 : 0.5;
  }
  return samples > 0 ? score / samples : Number(two.length === 0);
}

const sameStep = (a: LayerSummary, b: LayerSummary): boolean => a.step !== undefined && a.step === b.step;

/** The most similar pairing that keeps the order. */
export function align(a: LayerSummary[], b: LayerSummary[]): Row[] {
  const samples = Math.max(1, Math.min(MAX_SAMPLES, Math.floor(MAX_LOOK_UPS / (a.length * b.length))));
  const similarity = (one: LayerSummary, two: LayerSummary): number =>
    one.id === two.id
      ? 4
      : PAIRING_BONUS +
        Number(sameStep(one, two)) +
        overlap(one.changes, two.changes, samples) +
        overlap(two.changes, one.changes, samples);
  // best[i][j] is the score of a's layers from i on against b's from j on.
  const best = Array.from({ length: a.length + 1 }, () => new Float64Array(b.length + 1));
  const paired = (i: number, j: number): number => best[i + 1]![j + 1]! + similarity(a[i]!, b[j]!);
  for (let i = a.length - 1; i >= 0; i--) {
    for (let j = b.length - 1; j >= 0; j--)
      best[i]![j] = Math.max(paired(i, j), best[i + 1]![j]!, best[i]![j + 1]!);
  }
  const rows: Row[] = [];
  for (let [i, j] = [0, 0]; i < a.length || j < b.length;) {
    if (i < a.length && j < b.length && best[i]![j] === paired(i, j)) rows.push({ a: i++, b: j++ });
    else if (i < a.length && best[i]![j] === best[i + 1]![j]) rows.push({ a: i++ });
    else rows.push({ b: j++ });
  }
  return rows;
}
