import { listFiles } from './listing.js';
import { merged, outcomeOf } from './outcome.js';
import type { SourceChecksum } from './result.js';
import type { Evaluation } from './source.js';
import { shown } from './text.js';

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
