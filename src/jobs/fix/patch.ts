// The edits as a patch for `git apply`, and as a new Dockerfile.
import { readFile, writeFile } from 'node:fs/promises';
import { basename, sep } from 'node:path';
import { structuredPatch } from 'diff';
import { replaceFile } from '../../base/atomic-file.js';
import { toByteString } from '../../base/bytes.js';
import { DscError } from '../../base/errors.js';
import { bytesOf } from '../../source/text.js';
import { pathWithin, realPath } from '../rebuild/workspace.js';

/** From the working directory or, for a file outside it, from the build context. */
function nameInPatch(path: string | undefined, context: string): string {
  if (path === undefined) return 'Dockerfile';
  const file = realPath(path);
  const inside = pathWithin(realPath('.'), file) ?? pathWithin(realPath(context), file);
  return (inside ?? basename(file)).replaceAll(sep, '/');
}

/** Git quotes an unusual name as a C string. */
function quoted(name: string): string {
  if (/^[\w./@+=,-]+$/.test(name)) return name;
  const octal = (byte: string): string => `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`;
  return `"${toByteString(name).replace(/[^ -~]|["\\]/g, octal)}"`;
}

/** It has no `diff --git` line, so that git reads its path from the working directory, not from the repository's root. */
export function patchOf(before: string, after: string, path: string | undefined, context: string): string {
  if (before === after) return '';
  const name = nameInPatch(path, context);
  const hunks = structuredPatch('', '', before, after, '', '', { context: 3 }).hunks.flatMap(
    ({ oldStart, oldLines, newStart, newLines, lines }) => [
      `@@ -${oldStart},${oldLines} +${newStart},${newLines} @@`,
      ...lines,
    ],
  );
  return [`--- ${quoted(`a/${name}`)}`, `+++ ${quoted(`b/${name}`)}`, ...hunks, ''].join('\n');
}

/** Replaces the file whole, and only if it still has the text that the edits were made for. */
export function writeDockerfile(path: string, before: string, after: string): Promise<void> {
  return replaceFile(path, async (temporary) => {
    await writeFile(temporary, bytesOf(after), 'latin1');
    if ((await readFile(path, 'latin1').catch(() => undefined)) === bytesOf(before)) return;
    throw new DscError(
      'changed',
      `${path} changed while dsc fix ran, so it was not replaced`,
      'Run it again.',
    );
  });
}
