// The flags and reports of a comparison, which `compare` and `rebuild` share.
import type { Argv } from 'yargs';
import type { CompareOptions, Comparison } from '../jobs/compare/index.js';
import type { Level } from '../image/tree/levels.js';
import {
  exclusionOptions,
  levelOption,
  noiseOption,
  type ExclusionArgs,
  type NoiseArgs,
} from './image-options.js';
import { once } from './options.js';
import { outputOptions, type OutputArgs, type Renderers } from './output.js';

export interface CompareArgs extends ExclusionArgs, NoiseArgs, OutputArgs {
  level?: Level;
  all?: boolean;
  patch?: boolean;
  extract?: string;
}

/** All but the flags of `imageOptions`. */
export function compareOptions<T>(parser: Argv<T>): Argv<T & CompareArgs> {
  const own = parser.options({
    level: levelOption,
    ...noiseOption,
    all: { type: 'boolean', describe: 'List every difference' },
    patch: { type: 'boolean', describe: 'Show unified diffs of text files (default: on with --format html)' },
    extract: { ...once('extract'), describe: 'Write the differing files to this new folder, as a/ and b/' },
  });
  return outputOptions(exclusionOptions(own), ['markdown', 'junit', 'html']) as Argv<T & CompareArgs>;
}

export function compareOptionsFrom(args: CompareArgs): CompareOptions {
  const { level, all, extract, patch = args.format === 'html' } = args;
  return { level, all, patch, extract };
}

/** `suite` names the JUnit report. */
export function compareRenderers({ all, patch }: CompareArgs, suite?: string): Renderers<Comparison> {
  return {
    // Diffs that were made for the page alone stay off the terminal.
    text: async (result, style) =>
      (await import('../report/compare/text.js')).compareText(result, style, { all, patch: !!patch }),
    markdown: async (result) =>
      (await import('../report/compare/markdown.js')).compareMarkdown(result, { all }),
    junit: async (result) =>
      (await import('../report/compare/junit.js')).compareJunit(result, { all }, suite),
    html: async (result) => (await import('../report/compare/html.js')).compareHtml(result, { all }),
  };
}
