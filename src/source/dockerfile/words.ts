import { shorten } from '../../base/words.js';
import { badSource, cut, isSpace, trim, trimStart } from '../text.js';
import type { Flag } from './syntax.js';

const BLANKS = /[\t\v\f\r ]+/;

/** The first word, and the rest without the blanks before it. */
export function firstWord(text: string): [string, string] {
  const blanks = BLANKS.exec(text);
  return blanks ? [text.slice(0, blanks.index), text.slice(blanks.index + blanks[0].length)] : [text, ''];
}

/** Splits at blanks, whatever the quotes: so do the builders for COPY, FROM and EXPOSE. */
export function plainWords(text: string): string[] {
  return text === '' ? [] : text.split(BLANKS);
}

/** Splits at white space outside quotes, and keeps the quotes and escapes. */
export function quotedWords(text: string, escape: string): string[] {
  const words: string[] = [];
  let quote = '';
  let start = 0;
  for (let at = 0; at < text.length; at++) {
    const character = text[at]!;
    if (character === escape && quote !== "'") at++;
    else if (quote) quote = character === quote ? '' : quote;
    else if (character === '"' || character === "'") quote = character;
    else if (isSpace(character)) {
      if (at > start) words.push(text.slice(start, at));
      start = at + 1;
    }
  }
  if (start < text.length) words.push(text.slice(start));
  return words;
}

/** The `--name=value` words at the start, and what follows them. */
export function takeFlags(text: string, escape: string): [Flag[], string] {
  const flags: Flag[] = [];
  let at = 0;
  while (text.startsWith('--', at)) {
    let word = '';
    for (let quote = ''; at < text.length && (quote || !isSpace(text[at])); at++) {
      const character = text[at]!;
      if (character === quote) quote = '';
      else if (!quote && (character === '"' || character === "'")) quote = character;
      else word += character === escape ? (text[++at] ?? '') : character;
    }
    while (isSpace(text[at])) at++;
    if (word === '--') break;
    const [name, value] = cut(word.slice(2), '=');
    flags.push({ name, value });
  }
  return [flags, text.slice(at)];
}

function closingBracket(text: string): number {
  let inString = false;
  for (let at = 0, depth = 0; at < text.length; at++) {
    if (text[at] === '"') inString = !inString;
    else if (inString) at += Number(text[at] === '\\');
    else if (text[at] === '[') depth++;
    else if (text[at] === ']' && --depth === 0) return at;
  }
  return -1;
}

/** The JSON array at the start. Text that is not valid JSON is the shell form, and gives undefined. */
export function jsonWords(text: string): { words: string[]; trailer: string } | undefined {
  if (!text.startsWith('[')) return undefined;
  const end = closingBracket(text) + 1;
  let items: unknown[];
  try {
    items = JSON.parse(text.slice(0, end)) as unknown[];
  } catch {
    return undefined;
  }
  if (!items.every((item) => typeof item === 'string'))
    throw badSource('a JSON array may contain only strings');
  return { words: items.map((item) => item.replace(/\p{Cs}/gu, '\ufffd')), trailer: trim(text.slice(end)) };
}

/** `a=1 b=2`, or the older `a rest of the line`, as name and value in turn. */
export function pairWords(keyword: string, text: string, escape: string): string[] {
  const words = quotedWords(text, escape);
  if (words[0]?.includes('=') === false) {
    const [name, value] = firstWord(text);
    if (value === '') throw badSource(`${keyword} ${shorten(name, 80)} has no value`);
    return [name, trimStart(value)];
  }
  return words.flatMap((word) => {
    const [name, value] = cut(word, '=');
    if (value === undefined) throw badSource(`${keyword} needs name=value, not ${shorten(word, 80)}`);
    if (name === '') throw badSource(`${keyword} has a value with no name`);
    return [name, value];
  });
}

/** The fields of `--mount`, which is one line of CSV. */
export function csvFields(text: string): string[] {
  const fields: string[] = [];
  for (let at = 0; at <= text.length; at++) {
    const start = at;
    for (let quoted = false; at < text.length && (quoted || text[at] !== ','); at++) {
      if (text[at] === '"') quoted = !quoted;
    }
    const field = text.slice(start, at);
    const quoted = field.length > 1 && field.startsWith('"') && field.endsWith('"');
    fields.push(quoted ? field.slice(1, -1).replaceAll('""', '"') : field);
  }
  return fields;
}
