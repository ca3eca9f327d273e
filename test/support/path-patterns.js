// Sample paths for the patterns of the catalogue.

/** Every spelling of a pattern without braces. */
export function expandBraces(pattern) {
  const [, before, choices, after] = /^(.*?)\{([^{}]*)\}(.*)$/.exec(pattern) ?? [];
  if (choices === undefined) return [pattern];
  return [...new Set(choices.split(',').flatMap((choice) => expandBraces(before + choice + after)))];
}

/** One path for each spelling of a pattern. */
export const samplePaths = (pattern) =>
  expandBraces(pattern).map((one) =>
    one.replace(/^~/, 'home/app').replaceAll('**', 'some/where').replaceAll('*', 'x').replaceAll('#', '10'),
  );
