import { combinedChecksum } from './checksum.js';
import type { SourceChecksum } from './result.js';

export type Outcome = Pick<SourceChecksum, 'checksum' | 'warnings'>;

/** Those of the first list, and those of the others that say something new. */
export function merged<Item>([first = [], ...others]: Item[][]): Item[] {
  const seen = new Set(others.length > 0 ? first.map((item) => JSON.stringify(item)) : []);
  const isNew = (item: Item): boolean => seen.size < seen.add(JSON.stringify(item)).size;
  return [...first, ...others.flat().filter(isNew)];
}

/** The checksum and the warnings of a source, from those of its platforms in their order. */
export function outcomeOf(...evaluations: Outcome[]): Outcome {
  const checksums = evaluations.map(({ checksum }) => checksum);
  return {
    checksum: checksums.length > 1 ? combinedChecksum(checksums) : checksums[0]!,
    warnings: merged(evaluations.map(({ warnings }) => warnings)),
  };
}
