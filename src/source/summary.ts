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

/** As plain data. Several evaluations are those of one recipe's platforms, in their order. */
export function summarize(...evaluations: Evaluation[]): SourceChecksum {
  const { plan, recipe, checksum } = evaluations[0]!;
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
    checksum: evaluations.length > 1 ? combinedChecksum(evaluations.map((one) => one.checksum)) : checksum,
    ...(plan && { dockerfile: plan.file, builder: plan.builder }),
    files: listFiles(readers, recipe.fullPermissions ?? false),
    instructions: merged(instructions),
    images: merged(evaluations.map(({ images }) => images)),
    warnings: merged(evaluations.map(({ warnings }) => warnings)),
  };
}
