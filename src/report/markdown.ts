import { plain, plainLines } from './escape.js';

function fenceFor(text: string, least: number): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
  return '`'.repeat(Math.max(least, longest + 1));
}

/** Foreign text inside a sentence: no markup, link, mention or HTML comes of it. */
export function mdText(text: string): string {
  return plain(text)
    .replace(/[\\`*_[\]|~#!$]/g, '\\$&')
    .replace(/[&<>]|:(?=\/\/)|(?<=www)\./gi, (character) => `&#${character.charCodeAt(0)};`)
    .replaceAll('@', '@<!-- -->');
}

export function mdCode(text: string): string {
  const safe = plain(text) || ' ';
  const fence = fenceFor(safe, 1);
  return /^[` ]|[` ]$/.test(safe) ? `${fence} ${safe} ${fence}` : `${fence}${safe}${fence}`;
}

export function mdBlock(text: string, language = ''): string {
  const fence = fenceFor(text, 3);
  return `${fence}${language}\n${plainLines(text.replace(/\n$/, ''))}\n${fence}`;
}

/** Cells are Markdown already. */
export function mdTable(head: string[], rows: string[][]): string {
  const cell = (text: string): string =>
    text.replace(/(\\*)\|/g, (pipe, slashes: string) => (slashes.length % 2 ? pipe : `\\${pipe}`));
  const line = (cells: string[]): string => `| ${cells.map(cell).join(' | ')} |`;
  return [line(head), line(head.map(() => '---')), ...rows.map(line)].join('\n');
}
