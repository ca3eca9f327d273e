import { isSpace } from '../text.js';

export interface Opener {
  name: string;
  stripsTabs: boolean;
  expands: boolean;
  /** Written as `<< NAME`. Only newer builders take that for a heredoc, and it may be a shift: `$((1 << 2))`. */
  spaced: boolean;
}

/** Words as the shell sees them, with quotes and `${...}` kept whole. Nothing if one is left open. */
function shellWords(text: string): string[] {
  const words: string[] = [];
  const open: string[] = [];
  let start = 0;
  for (let at = 0; at < text.length; at++) {
    const character = text[at]!;
    const closer = open.at(-1);
    if (character === closer) open.pop();
    else if (closer === "'") continue;
    else if (character === '\\') at++;
    else if (text.startsWith('${', at)) open.push('}');
    else if (closer === '"') continue;
    else if (character === '"' || character === "'") open.push(character);
    else if (text.startsWith('<<', at)) {
      for (at++; text[at + 1] === ' ' || text[at + 1] === '\t';) at++;
    } else if (!closer && isSpace(character)) {
      if (at > start) words.push(text.slice(start, at));
      start = at + 1;
    }
  }
  return open.length > 0 ? [] : [...words, text.slice(start)];
}

/** What `<<EOF`, `3<<-"EOF"` and the like open, or undefined for another word. */
export function parseOpener(word: string): Opener | undefined {
  const start = /^\d*<<(-?)[ \t]*/.exec(word);
  const written = start && word.slice(start[0].length);
  if (!written || written.includes('<')) return undefined;
  let name = '';
  let expands = true;
  for (let at = 0, quote = ''; at < written.length; at++) {
    const character = written[at]!;
    if (character === quote) quote = '';
    else if (!quote && (character === '"' || character === "'")) [quote, expands] = [character, false];
    else if (character !== '\\' || quote === "'") name += character;
    else name += !quote || /["$\\]/.test(written[at + 1] ?? '') ? (written[++at] ?? '') : character;
  }
  return name === ''
    ? undefined
    : { name, stripsTabs: start[1] === '-', expands, spaced: /\s$/.test(start[0]) };
}

export function openersIn(text: string): Opener[] {
  return text.includes('<<') ? shellWords(text).flatMap((word) => parseOpener(word) ?? []) : [];
}
