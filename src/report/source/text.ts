import { shorten } from '../../base/words.js';
import type { SourceChecksum, SourceFile } from '../../source/index.js';
import { plain } from '../escape.js';

const HASH_WIDTH = 64;
const KIND_WIDTH = 9;

function row(hash: string, kind: string, name: string, lines: number[]): string {
  const place = lines.length > 0 ? `  (line ${lines.join(', ')})` : '';
  return `${hash.padEnd(HASH_WIDTH)}  ${kind.padEnd(KIND_WIDTH)}  ${plain(name)}${place}\n`;
}

function fileRow({ path, context, type, hash = '-', executable, mode, target, lines }: SourceFile): string {
  const name = (context === undefined ? '' : `${context}:`) + path + (type === 'directory' ? '/' : '');
  const kind = mode ?? (executable ? 'exec' : type);
  return row(hash, kind, target === undefined ? name : `${name} -> ${target}`, lines);
}

/** One line for each input, in an order that suits `diff`. The checksum alone is the last. */
export function sourceListing({ checksum, files, instructions }: SourceChecksum): string {
  const parts = instructions.map(({ line, text, hash }) =>
    row(
      hash,
      line === undefined ? 'setting' : 'step',
      shorten(text.replace(/\s+/g, ' '), 100),
      line ? [line] : [],
    ),
  );
  return `${parts.join('')}${files.map(fileRow).join('')}${checksum}\n`;
}
