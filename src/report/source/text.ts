// The list of inputs that `dsc source --list` prints.
import { shorten } from '../../base/words.js';
import type { IgnoredFiles, IgnoreRule, SourceChecksum, SourceFile } from '../../source/index.js';
import { plain } from '../escape.js';

const HASH_WIDTH = 64;
const KIND_WIDTH = 9;

function row(hash: string, kind: string, name: string, lines: number[]): string {
  const place = lines.length > 0 ? `  (line ${lines.join(', ')})` : '';
  return `${hash.padEnd(HASH_WIDTH)}  ${kind.padEnd(KIND_WIDTH)}  ${plain(name)}${place}\n`;
}

function nameOf({ path, context, type }: Pick<SourceFile, 'path' | 'context' | 'type'>): string {
  return (context === undefined ? '' : `${context}:`) + path + (type === 'directory' ? '/' : '');
}

function ignoredRows({ ignoreFile, context, paths, unusedRules }: IgnoredFiles): string[] {
  const place = ({ line, rule }: IgnoreRule): string => `${ignoreFile}:${line}: ${rule}`;
  const shortRow = (kind: string, text: string): string => `${kind.padEnd(KIND_WIDTH)}  ${plain(text)}\n`;
  return [
    ...paths.map((one) => shortRow('ignored', `${nameOf({ ...one, context })}  (${place(one)})`)),
    ...unusedRules.map((rule) => shortRow('unused', `${place(rule)}  (this rule matches nothing)`)),
  ];
}

function fileRow(file: SourceFile): string {
  const { type, hash = '-', executable, mode, target, lines } = file;
  const name = nameOf(file);
  const kind = mode ?? (executable ? 'exec' : type);
  return row(hash, kind, target === undefined ? name : `${name} -> ${target}`, lines);
}

/** One line for each input, in an order that suits `diff`. The checksum alone is the last. */
export function sourceListing({ checksum, files, instructions, ignored }: SourceChecksum): string {
  const parts = instructions.map(({ line, text, hash }) =>
    row(
      hash,
      line === undefined ? 'setting' : 'step',
      shorten(text.replace(/\s+/g, ' '), 100),
      line ? [line] : [],
    ),
  );
  const leftOut =
    ignored?.length === 0
      ? ['nothing is ignored: there is no ignore file with rules\n']
      : (ignored?.flatMap(ignoredRows) ?? []);
  return [...parts, ...files.map(fileRow), ...leftOut, `${checksum}\n`].join('');
}
