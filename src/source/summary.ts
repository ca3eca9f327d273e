import { combinedChecksum } from './checksum.js';
import { listFiles } from './listing.js';
import type { SourceChecksum } from './result.js';
import type { Evaluation } from './source.js';
import { shown } from './text.js';

/** Those of the first list, and those of the others that say something new. */
function merged<Item>([first = [], ...others]: Item[][]): Item[] {
  const seen = new Set(others.length > 0 ? first.map((item) => JSON.stringify(item)) : []);
  const isNew = (item: Item): boolean => seen.size < seen.add(JSON.stringify(item)).size;
  return [...first, ...others.flat().filter(isNew)];
}

/** As `summarize`, for one who needs no list of the inputs. */
export function outcomeOf(...evaluations: Evaluation[]): Pick<SourceChecksum, 'checksum' | 'warnings'> {
  const checksums = evaluations.map(({ checksum }) => checksum);
  return {
    checksum: checksums.length > 1 ? combinedChecksum(checksums) : checksums[0]!,
    warnings: merged(evaluations.map(({ warnings }) => warnings)),
  };
}

/** As plain data. Several evaluations are those of one recipe's platforms, in their order. */
export function summarize(...evaluations: Evaluation[]): SourceChecksum {
  const { plan, recipe } = evaluations[0]!;
  const { checksum, warnings } = outcomeOf(...evaluations);
  const readers = evaluations.flatMap(({ parts }) =>
    parts.map(({ part, inputs }) => ({ line: part.line, inputs })),
  );
  const instructions = evaluations.map(({ parts }) =>
    parts.map(({ part: { line, text }, hash }) => ({
      ...(line !== undefined && { line }),
      text: shown(text),
      hash,
    })),
  );
  return {
    checksum,
    ...(plan && { dockerfile: plan.file, builder: plan.builder }),
    files: listFiles(readers, recipe.fullPermissions ?? false),
    instructions: merged(instructions),
    images: merged(evaluations.map(({ images }) => images)),
    warnings,
  };
}
