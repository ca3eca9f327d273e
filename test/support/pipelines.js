// For running the examples of docs/pipelines.md as they stand.
import { readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { BIN, ROOT, scratch } from './dsc.js';

/** The one code block of the page that holds `marker`. */
export function docBlock(marker) {
  const page = readFileSync(join(ROOT, 'docs/pipelines.md'), 'utf8');
  const blocks = [...page.matchAll(/^```\w*\n([^]*?)^```$/gm)]
    .map(([, block]) => block)
    .filter((block) => block.includes(marker));
  if (blocks.length !== 1) throw new Error(`${blocks.length} blocks of docs/pipelines.md hold ${marker}`);
  return blocks[0];
}

/** An environment in which a shell finds `dsc`. `buildFlags` are what rebuild's builder needs on a test machine. */
export function shellEnv(t, { PATH = process.env.PATH, ...env } = {}, buildFlags = []) {
  const content = `#!/bin/sh\n[ "$1" = rebuild ] && set -- "$@" -- ${buildFlags.join(' ')}\nexec '${process.execPath}' '${BIN}' "$@"\n`;
  return { ...env, PATH: scratch(t, { dsc: { content, mode: 0o755 } }) + delimiter + PATH };
}
