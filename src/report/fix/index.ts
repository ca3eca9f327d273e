// The reports of `dsc fix`. The text report ends with the patch, and `git apply` skips all that comes before it.
import type { Fix } from '../../jobs/fix/types.js';
import { plain, plainLines } from '../escape.js';
import { factWords, sheetMarkdown, sheetText } from '../facts.js';
import { junitReport } from '../junit.js';
import { mdBlock } from '../markdown.js';
import { wasRefused } from '../rebuild/index.js';
import { recordSheet } from '../record/sheet.js';
import type { Style } from '../style.js';
import { fixSheet, remainingFacts } from './sheet.js';

interface TextOptions {
  all?: boolean;
  /** Show the diffs of the text files that still differ. */
  diffs?: boolean;
  /** Whether `--pin` was given. */
  pinned?: boolean;
  /** Print the patch byte for byte. Otherwise its control characters are escaped, as a terminal needs. */
  exactPatch?: boolean;
}

const NOT_PINNED = 'Image tags and package versions can still change over days. Add --pin to pin them.';

const readable = (patch: string): string => plainLines(patch.replaceAll('\r\n', '\n'));

/** Indented, so that `git apply` does not take them for a part of the patch. */
function diffsOf({ comparison }: Fix, style: Style): string[] {
  return (comparison?.differences ?? []).flatMap(({ path, patch }) =>
    patch ? `  /${plain(path!)}\n${style.paste(plainLines(patch.trimEnd()).replace(/^/gm, '    '))}\n` : [],
  );
}

export function fixText(
  result: Fix,
  style: Style,
  { all, diffs, pinned, exactPatch }: TextOptions = {},
): string {
  const { patch, written, recording, builds } = result;
  return [
    sheetText(fixSheet(result, all), style),
    ...(diffs ? diffsOf(result, style) : []),
    recording && sheetText(recordSheet(recording), style),
    builds > 0 && !pinned && `${style.dim(NOT_PINNED)}\n`,
    patch &&
      !written &&
      `${style.dim('Add --write to apply this patch, or pipe this output to git apply.')}\n`,
    patch && style.paste(exactPatch ? patch : readable(patch)),
  ]
    .filter(Boolean)
    .join('\n');
}

export function fixMarkdown(result: Fix, all?: boolean): string {
  const { patch, recording } = result;
  return [
    sheetMarkdown(fixSheet(result, all)),
    recording && sheetMarkdown(recordSheet(recording)),
    patch && `${mdBlock(readable(patch), 'diff')}\n`,
  ]
    .filter(Boolean)
    .join('\n');
}

/** It has a failure exactly when the exit code is 1. */
export function fixJunit(result: Fix): string {
  const { holds, remaining, patch, recording } = result;
  const { headline } = fixSheet(result);
  const detail = remaining.flatMap((one) => remainingFacts(one).map(factWords)).join('\n');
  const refusal = wasRefused(result) ? { message: recordSheet(recording!).headline } : undefined;
  return junitReport('dsc fix', [
    {
      name: 'two builds of the edited Dockerfile match',
      output: readable(patch),
      ...(!holds && { failure: { message: headline, detail } }),
    },
    ...(recording ? [{ name: 'recorded in the lock', failure: refusal }] : []),
  ]);
}
